export type Complex = readonly [re: number, im: number];

export function polar(modulus: number, phaseRad: number): Complex {
  return [modulus * Math.cos(phaseRad), modulus * Math.sin(phaseRad)];
}

/** The reflection coefficients of an ideal element: state k lies at phase 2πk / 2^bits. */
export function evenStates(bits: number): Complex[] {
  return Array.from({ length: 2 ** bits }, (_, k) => polar(1, (2 * Math.PI * k) / 2 ** bits));
}
