/** Why a value cannot be read. The caller adds its place. */
export class Unreadable {
  constructor(
    /** It follows "which", as in "is not a number". */
    readonly problem: string,
    /** It has several readings, and an option says which is meant. */
    readonly isAmbiguous = false,
  ) {}
}
