// How the parsing kernel and its caller lay things out in WebAssembly memory. Both compilers read this file.
//
// Each column, at any depth, is a node of 32-bit words. The caller fills in the first words and the kernel the rest.

/** One of the kinds below, and some of the flags. */
export const KIND = 0;
export const FLAGS = 1;
/** The address and the length of its key in a JSON object. */
export const KEY = 2;
export const KEY_LENGTH = 3;
/** Its children are nodes that follow each other. Those of a JSON object are sorted by the length and then the bytes of their keys. */
export const CHILDREN = 4;
export const CHILD_COUNT = 5;
export const REQUIRED_COUNT = 6;
/** The bytes in each slot. Strings, lists and maps have an offset for each row instead. */
export const WIDTH = 7;
/** A decimal's scale, the unit of a timestamp that is a number (1 for seconds, up to 4), or the length up to which a string is doubtful. */
export const DETAIL = 8;
export const PRECISION = 9;

/** The rows that it has so far, and those that it has room for. */
export const LENGTH = 10;
export const CAPACITY = 11;
/** The addresses of its validity bytes, its slots or offsets, and its text. */
export const VALID = 12;
export const SLOTS = 13;
export const TEXT = 14;
export const TEXT_CAPACITY = 15;
/** The latest place that its key has had in an object, counting from 1, and the most keys that it has held. */
export const PLACE = 16;
export const MOST_KEYS = 17;
/** The nodes whose keys last came after its own, and first inside it. They are tried before any search. */
export const NEXT_GUESS = 18;
export const FIRST_GUESS = 19;
export const NODE_WORDS = 20;
export const NODE_BYTES = 4 * NODE_WORDS;

// The kinds of node. The kernel leaves each value of an OTHER_VALUE to the caller, and the whole record if an
// OTHER_RECORD is not null.
export const OTHER_RECORD = 0;
export const OTHER_VALUE = 1;
export const BOOLEAN = 2;
export const INT = 3;
export const LONG = 4;
export const FLOAT = 5;
export const DOUBLE = 6;
export const DECIMAL = 7;
export const DATE = 8;
export const TIMESTAMP = 9;
export const UUID = 10;
export const STRING = 11;
export const LIST = 12;
export const MAP = 13;
export const STRUCT = 14;

// The flags of a node. The kernel sets the last two.
export const IS_REQUIRED = 1;
/** A timestamp that may have no offset. */
export const IS_ZONELESS = 2;
/** A string whose values are doubtful if they are short or may have spaces around them. */
export const HAS_DOUBTS = 4;
/** A timestamp that is in UTC unless it says otherwise. */
export const IS_UTC = 8;
export const HAS_LOCAL_TIMES = 16;
export const HAS_HAD_NUMBER = 32;

/** In place of 1 among the validity bytes: a timestamp with no offset, to which the caller must apply the zone. */
export const LOCAL_TIME = 2;

// The kernel lists every record that is not blank: its start, its end, the line ends before it, and whether it was left
// to the caller.
export const RECORD_WORDS = 4;
// It also lists the doubtful values, which the caller must convert or check: the node, its row, the record's number, the
// value's start and end, and whether it had quotes.
export const DOUBT_WORDS = 6;

// The options of a CSV dialect.
export const SKIPS_SPACES = 1;
export const ESCAPES_IN_QUOTES = 2;
export const ESCAPES_EVERYWHERE = 4;
/** A quoted line break is known to be one, and not a sign of stray quotes. */
export const TRUSTS_QUOTES = 8;

/** The input must be followed by this many line feeds, so that the kernel can read past its end. */
export const INPUT_PADDING = 64;
