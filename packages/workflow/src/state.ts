/** The name of a state: a string, a number, or a member of an enum. */
export type State = string | number;
