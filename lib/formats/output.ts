// Emitted files reach hundreds of megabytes, more than a string or an array of lines should hold.

const encoder = new TextEncoder();

/** A growing file. */
export class Output {
  private buffer: Uint8Array = new Uint8Array(1 << 12);
  private size: number = 0;

  /** What has been written. */
  get bytes(): Uint8Array {
    return this.buffer.subarray(0, this.size);
  }

  byte(value: number): void {
    this.reserve(1);
    this.buffer[this.size++] = value;
  }

  /** A 32-bit integer in decimal, and the byte that follows it. */
  integer(value: number, then: number): void {
    this.reserve(12);
    const digits = String(value);
    for (let at = 0; at < digits.length; at++) this.buffer[this.size++] = digits.charCodeAt(at);
    this.buffer[this.size++] = then;
  }

  line(text: string): void {
    this.append(encoder.encode(`${text}\n`));
  }

  append(bytes: Uint8Array): void {
    this.reserve(bytes.length);
    this.buffer.set(bytes, this.size);
    this.size += bytes.length;
  }

  private reserve(more: number): void {
    if (this.size + more <= this.buffer.length) return;
    const larger = new Uint8Array(2 * (this.size + more));
    larger.set(this.buffer);
    this.buffer = larger;
  }
}
