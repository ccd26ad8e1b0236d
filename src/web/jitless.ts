// Zod tries out `new Function` as it builds a schema, which the page's policy forbids. Import this before any schema.
import { config } from 'zod';

config({ jitless: true });
