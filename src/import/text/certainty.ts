// How surely a piece of text is the number or the date that it can be read as.

/**
 * `sure` text can mean nothing else. `possible` text may also be a version, an address or a code, and counts only in a
 * column that has sure values too. `declared` text is read only where the table or an option gives the column's type.
 */
export type Certainty = 'sure' | 'possible' | 'declared';
