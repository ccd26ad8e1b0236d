// The part of saxen's interface that xlsx.ts uses. The package has no types.
declare module 'saxen' {
  type Decode = (text: string) => string;

  export class Parser {
    on(
      event: 'openTag',
      hear: (name: string, attributes: () => Record<string, string>, decode: Decode, isEmpty: boolean) => void,
    ): void;
    on(event: 'text', hear: (value: string, decode: Decode) => void): void;
    on(event: 'closeTag' | 'cdata', hear: (nameOrValue: string) => void): void;
    write(text: string): void;
    end(): void;
  }
}
