/** What people add to a command without changing it. */
export const COURTESIES: string[] = ["please", "thanks", "thank you", "can you", "could you", "would you"];
