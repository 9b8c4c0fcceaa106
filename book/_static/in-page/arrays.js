// What the translated kernels stand on: arrays of doubles, and Python's arithmetic on whole numbers.
// The kernels themselves are written from the library's source, by trialwise._book.translation.

export class TooLarge extends Error {}

// Always contiguous, because kernels only index and slice from the first axis.
export class Tensor {
  constructor(data, at, shape) {
    this.data = data;
    this.at = at;
    this.shape = shape;
    this.dims = shape.length;
    // Shapes can arrive as doubles, and whole numbers index faster.
    this.length = shape[0] | 0;
    this.n1 = shape.length > 1 ? shape[1] | 0 : 1;
    this.n2 = shape.length > 2 ? shape[2] | 0 : 1;
    this.step = this.n1 * this.n2;
    if (shape.length > 3) throw new TypeError("A kernel's array has at most three axes.");
  }

  get values() { return this.data.subarray(this.at, this.at + this.length * this.step); }
  valueOf() { throw new TypeError("A kernel may do arithmetic only on single numbers."); }
  fill(value) { this.data.fill(value, this.at, this.at + this.length * this.step); return this; }
  copy() { return new Tensor(this.values.slice(), 0, this.shape); }
  max() { return this.values.reduce((most, value) => Math.max(most, value)); }
  min() { return this.values.reduce((least, value) => Math.min(least, value)); }

  sum() {
    let total = 0;
    for (let at = this.at, end = at + this.length * this.step; at < end; at++) total += this.data[at];
    return total;
  }
}

export function zeros(size) {
  const shape = Array.isArray(size) ? size : [size];
  return new Tensor(new Float64Array(shape.reduce((cells, side) => cells * side)), 0, shape);
}

export const fromList = (list) => new Tensor(Float64Array.from(list), 0, [list.length]);

// An item of a tuple or list, or a row of an array.
export function item(whole, index) {
  if (index < 0) index += whole.length;
  if (!(whole instanceof Tensor)) return whole[+index];
  return new Tensor(whole.data, (whole.at + index * whole.step) | 0, whole.shape.slice(1));
}

export function slice(whole, start = 0, stop = whole.length) {
  const within = (end) => end < 0 ? Math.max(end + whole.length, 0) : Math.min(end, whole.length);
  const first = within(start), shape = whole.shape.slice();
  shape[0] = Math.max(within(stop) - first, 0);
  return new Tensor(whole.data, (whole.at + first * whole.step) | 0, shape);
}

export function named(fields, items) {
  fields.forEach((field, index) => { items[`$${field}`] = items[index]; });
  return items;
}

const tooLarge = () => { throw new TooLarge(); };
const exact = (value) => Math.abs(value) <= Number.MAX_SAFE_INTEGER ? value : tooLarge();

// JavaScript's bit operations silently keep 32 bits.
export const bits = (value) => (value | 0) == value ? value | 0 : tooLarge();
export const shiftLeft = (value, by) => by < 32 && value << by >> by == value ? value << by : tooLarge();
export const shiftRight = (value, by) => bits(value) >> Math.min(by, 31);

export function remainder(value, divisor) {
  const left = exact(value) % divisor;
  return left !== 0 && left < 0 !== divisor < 0 ? left + divisor : left;
}

// A quotient of doubles below 2 ** 53 is never rounded across a whole number.
export const quotient = (value, divisor) => Math.floor(exact(value) / divisor);

// Layouts are as trialwise._browser.kernels describes them.
function unpack(layout, numbers, cursor) {
  if (layout === null) return numbers[cursor.at++];
  if (layout.shape) {
    const array = new Tensor(numbers, cursor.at, layout.shape);
    cursor.at += array.length * array.step;
    return array;
  }
  return named(layout.fields, layout.items.map((one) => unpack(one, numbers, cursor)));
}

function pack(value, parts) {
  if (Array.isArray(value)) return { items: value.map((one) => pack(one, parts)) };
  parts.push(value instanceof Tensor ? value.values : [+value]);
  return value instanceof Tensor ? { shape: value.shape } : null;
}

// Returns the result's layout and numbers. If the kernel changed its arguments, theirs follow.
export function callKernel(kernel, layout, given) {
  const numbers = given.slice(), parts = [];
  const result = pack(kernel(...unpack(layout, numbers, { at: 0 })), parts);
  const changed = !numbers.every((value, index) => Object.is(value, given[index]));
  if (changed) parts.push(numbers);
  const all = new Float64Array(parts.reduce((total, part) => total + part.length, 0));
  parts.reduce((at, part) => (all.set(part, at), at + part.length), 0);
  return [{ result, changed }, all];
}
