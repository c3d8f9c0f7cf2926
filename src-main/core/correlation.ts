// Slides a short row of complex numbers along a longer one, at every offset at once, by Fourier transform.

export interface ComplexRow {
  re: Float64Array;
  im: Float64Array;
}

function zeros(size: number): ComplexRow {
  return { re: new Float64Array(size), im: new Float64Array(size) };
}

/** `size` numbers, each the point of the unit circle at `angleAt` its index, or zero where that gives none. */
export function unitRow(size: number, angleAt: (index: number) => number | undefined): ComplexRow {
  const row = zeros(size);
  for (let index = 0; index < size; index++) {
    const angle = angleAt(index);
    if (angle === undefined) continue;
    row.re[index] = Math.cos(angle);
    row.im[index] = Math.sin(angle);
  }
  return row;
}

/** Stockham's form, which goes back and forth between two rows and needs no reordering. It spoils `row`. */
function transform(row: ComplexRow, roots: ComplexRow): ComplexRow {
  const half = roots.re.length;
  let [from, to] = [row, zeros(2 * half)];
  for (let stride = 1; stride <= half; stride *= 2, [from, to] = [to, from]) {
    for (let at = 0; at < half; at++) {
      const group = at & -stride;
      const aRe = from.re[at] ?? 0;
      const aIm = from.im[at] ?? 0;
      const bRe = from.re[at + half] ?? 0;
      const bIm = from.im[at + half] ?? 0;
      const cos = roots.re[group] ?? 0;
      const sin = roots.im[group] ?? 0;
      to.re[at + group] = aRe + bRe;
      to.im[at + group] = aIm + bIm;
      to.re[at + group + stride] = (aRe - bRe) * cos - (aIm - bIm) * sin;
      to.im[at + group + stride] = (aRe - bRe) * sin + (aIm - bIm) * cos;
    }
  }
  return from;
}

/**
 * For rows of one size, a power of two. At each `offset`, the result has the sum of the dot products of
 * `probe[index]` and `row[offset + index]`, going round at the end. Both rows are spoilt.
 */
export function correlator(probe: ComplexRow): (row: ComplexRow) => Float64Array {
  const size = probe.re.length;
  const roots = unitRow(size / 2, (index) => (-2 * Math.PI * index) / size);
  const spectrum = transform(probe, roots);
  return (row) => {
    const product = transform(row, roots);
    for (let at = 0; at < size; at++) {
      const aRe = spectrum.re[at] ?? 0;
      const aIm = spectrum.im[at] ?? 0;
      const bRe = product.re[at] ?? 0;
      const bIm = product.im[at] ?? 0;
      // The conjugate of what is wanted, so that the forward transform serves as the inverse.
      product.re[at] = (aRe * bRe + aIm * bIm) / size;
      product.im[at] = (aIm * bRe - aRe * bIm) / size;
    }
    return transform(product, roots).re;
  };
}
