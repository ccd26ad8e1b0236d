import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { constants, tmpdir } from 'node:os';
import { basename, dirname, join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import type { Preference } from './adapter.js';
import { requestFromDawn, resolvePackage } from './dawn.js';

const LOADER = 'libvulkan.so.1';
const MANIFEST = 'vk_swiftshader_icd.json';
const FILES = [LOADER, MANIFEST, 'libvk_swiftshader.so'];
const BROWSER_FOLDERS = ['/usr/lib/chromium', '/usr/lib64/chromium-browser', '/opt/google/chrome'];
const RTLD_NODELETE = 0x1000;
const TAR_BLOCK = 512;

/** The archive in the package @sparticuz/chromium, which is built for x64 alone. */
function packagedArchive(): string | undefined {
  const entry = process.arch === 'x64' && resolvePackage('@sparticuz/chromium');
  const archive = entry && join(dirname(entry), '../../bin/swiftshader.tar.br');
  return archive && existsSync(archive) ? archive : undefined;
}

function unpack(archive: string, folder: string): void {
  const tar = brotliDecompressSync(readFileSync(archive));
  for (let at = 0; tar[at];) {
    const name = basename(tar.toString('latin1', at, tar.indexOf(0, at)));
    const size = parseInt(tar.toString('latin1', at + 124, at + 136), 8);
    at += TAR_BLOCK;
    if (FILES.includes(name)) writeFileSync(join(folder, name), tar.subarray(at, at + size));
    at += Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
}

/** LD_LIBRARY_PATH is read only when a process starts, but Dawn also finds a library that is already loaded. */
function preload(library: string): void {
  try {
    process.dlopen({ exports: {} }, library, constants.dlopen.RTLD_NOW | RTLD_NODELETE);
  } catch {
    // Node objects that the library is not an addon. It stays loaded all the same.
  }
}

function requestFrom(folder: string, preference?: Preference): Promise<GPUAdapter | null> {
  preload(join(folder, LOADER));
  const manifest = join(folder, MANIFEST);
  const environment = { VK_DRIVER_FILES: manifest, VK_ICD_FILENAMES: manifest };
  return requestFromDawn({ key: 'swiftshader', flags: ['backend=vulkan'], environment }, preference);
}

/** SwiftShader from npm, or else from an installed Chromium or Chrome. Linux only. */
export async function requestSwiftShader(preference?: Preference): Promise<GPUAdapter | null> {
  const archive = packagedArchive();
  if (!archive) {
    const installed = BROWSER_FOLDERS.find((folder) => existsSync(join(folder, MANIFEST)));
    return installed ? requestFrom(installed, preference) : null;
  }
  const folder = mkdtempSync(join(tmpdir(), 'fipdb-swiftshader-'));
  try {
    unpack(archive, folder);
    return await requestFrom(folder, preference);
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}
