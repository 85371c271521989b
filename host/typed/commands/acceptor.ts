// Acyclic acceptors over integer labels, and their minimisation.

export interface Arc {
  label: number;
  to: number;
}

/** `arcs` and `final` are indexed by state. */
export interface Acceptor {
  start: number;
  arcs: Arc[][];
  final: boolean[];
}

/** The label of an arc that consumes nothing. Any negative label is taken so. */
export const EPSILON: number = -1;

/** An acceptor outgrew what its maker allowed. */
export class TooLargeError extends Error {}

/** A few states can stand for huge subsets, so the effort is bounded along with their number. */
const STEPS_PER_STATE: number = 50;
const [OPEN, DEAD]: number[] = [-1, -2];

/** An acceptor of nothing, to which states and arcs can be added. */
export function emptyAcceptor(): Acceptor {
  return { start: 0, arcs: [[]], final: [false] };
}

export function addState(acceptor: Acceptor, final: boolean = false): number {
  acceptor.final.push(final);
  return acceptor.arcs.push([]) - 1;
}

export function countArcs({ arcs }: Acceptor): number {
  return arcs.reduce((sum, leaving) => sum + leaving.length, 0);
}

/** Copies `part` into `whole`, as a way from one state to another. */
export function splice(whole: Acceptor, part: Acceptor, from: number, to: number): void {
  const offset = whole.arcs.length;
  part.arcs.forEach((leaving, state) => {
    const copies = leaving.map((arc) => ({ label: arc.label, to: arc.to + offset }));
    if (part.final[state]) copies.push({ label: EPSILON, to });
    whole.arcs.push(copies);
    whole.final.push(false);
  });
  whole.arcs[from].push({ label: EPSILON, to: part.start + offset });
}

/** A state of the deterministic acceptor: a set of the original's states. */
interface Subset {
  /** The state of the result that it became, or OPEN or DEAD. */
  state: number;
}

interface Visit {
  subset: Subset;
  final: boolean;
  /** The labels that are yet to be followed, the least last, and where each leads in the original. */
  pending: [label: number, targets: number[]][];
  arcs: Arc[];
}

/**
 * The smallest deterministic acceptor of the same sequences. It starts at state 0, every arc leads to a later state
 * and on to a final one, and each state's arcs are in the order of their labels.
 * @throws TooLargeError if determinising takes more than `mostStates` states
 */
export function minimise(nfa: Acceptor, mostStates: number = 1_000_000): Acceptor {
  const subsets = new Map<number | string, Subset>();
  const register = new Map<string, number>();
  const merged: { arcs: Arc[]; final: boolean }[] = [];
  const seenAt = new Int32Array(nfa.arcs.length);
  const stack: Visit[] = [];
  let [closures, steps] = [0, 0];

  /** What epsilons lead to, less the states that only pass on to others. */
  function closure(todo: number[]): number[] {
    const members: number[] = [];
    closures++;
    for (let state = todo.pop(); state !== undefined; state = todo.pop()) {
      if (seenAt[state] === closures) continue;
      seenAt[state] = closures;
      let matters = nfa.final[state];
      for (const { label, to } of nfa.arcs[state]) {
        if (label < 0) todo.push(to);
        else matters = true;
      }
      steps += nfa.arcs[state].length;
      if (matters) members.push(state);
    }
    return members.sort((a, b) => a - b);
  }

  /** Finds the subset that `targets` stand for. A new one is put on the stack. */
  function enter(targets: number[]): Subset {
    // Many arcs share one target, and its closure may be large.
    const only = targets.length === 1 ? targets[0] : undefined;
    const known = only === undefined ? undefined : subsets.get(only);
    if (known) return known;
    const members = closure(targets);
    const key = members.join();
    let subset = subsets.get(key);
    if (!subset) {
      subset = { state: OPEN };
      subsets.set(key, subset);
      stack.push(visitOf(subset, members));
    }
    if (only !== undefined) subsets.set(only, subset);
    if (steps > STEPS_PER_STATE * mostStates) throw new TooLargeError(`more than ${mostStates} states' work`);
    return subset;
  }

  let visits = 0;
  function visitOf(subset: Subset, members: number[]): Visit {
    if (++visits > mostStates) throw new TooLargeError(`more than ${mostStates} states`);
    const byLabel = new Map<number, number[]>();
    for (const member of members) {
      for (const { label, to } of nfa.arcs[member]) {
        if (label < 0) continue;
        const targets = byLabel.get(label);
        if (targets) targets.push(to);
        else byLabel.set(label, [to]);
      }
    }
    const pending = [...byLabel].sort((a, b) => b[0] - a[0]);
    return { subset, final: members.some((member) => nfa.final[member]), pending, arcs: [] };
  }

  /** Once its successors are merged, a state equals another just if their arcs are equal. */
  function merge({ final, arcs }: Visit): number {
    if (!final && arcs.length === 0) return DEAD;
    let signature = final ? "!" : "";
    for (const { label, to } of arcs) signature += `${label}>${to} `;
    if (!register.has(signature)) register.set(signature, merged.push({ arcs, final }) - 1);
    return register.get(signature)!;
  }

  function follow(visit: Visit, { state }: Subset): void {
    if (state === OPEN) throw new Error("The acceptor has a cycle.");
    const [label] = visit.pending.pop()!;
    if (state !== DEAD) visit.arcs.push({ label, to: state });
  }

  enter([nfa.start]);
  while (stack.length > 0) {
    const visit = stack[stack.length - 1];
    if (visit.pending.length > 0) {
      const next = enter(visit.pending[visit.pending.length - 1][1]);
      if (stack[stack.length - 1] === visit) follow(visit, next);
    } else {
      visit.subset.state = merge(stack.pop()!);
      if (stack.length > 0) follow(stack[stack.length - 1], visit.subset);
    }
  }
  if (merged.length === 0) return emptyAcceptor();
  merged.reverse();
  for (const { arcs } of merged) for (const arc of arcs) arc.to = merged.length - 1 - arc.to;
  return { start: 0, arcs: merged.map(({ arcs }) => arcs), final: merged.map(({ final }) => final) };
}
