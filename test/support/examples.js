/** What a program says that it prints: the comment after each `console.log`. */
export const promisedBy = (code) =>
  [...code.matchAll(/console\.log\(.*\); \/\/ (.*)$/gm)].map((match) => `${match[1]}\n`).join('');
