// Adam (Kingma and Ba, 2015), with its weight decay kept apart from the gradient (Loshchilov and Hutter, 2019).

export interface AdamState {
  weights: Float32Array;
  gradient: Float32Array;
  /** The running means of the gradient and of its square. */
  momentum: Float32Array;
  squares: Float32Array;
}

const [QUICK, SLOW]: number[] = [0.9, 0.99];

/** The means start at zero and are not corrected for it, so the rate must start near zero too. */
export function adamStep({ weights, gradient, momentum, squares }: AdamState, rate: number, decay: number): void {
  for (let i = 0; i < weights.length; i++) {
    momentum[i] = QUICK * momentum[i] + (1 - QUICK) * gradient[i];
    squares[i] = SLOW * squares[i] + (1 - SLOW) * gradient[i] * gradient[i];
    weights[i] = (1 - rate * decay) * weights[i] - (rate * momentum[i]) / (Math.sqrt(squares[i]) + 1e-5);
  }
}
