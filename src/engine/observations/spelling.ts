/** Drops case, blanks and punctuation, in which spellings of one name differ. */
export const simplifyName = (name: string): string =>
  name
    .normalize('NFKC')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
