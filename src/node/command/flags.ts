/** `args` without the flags whose names `pattern` matches. Its group matches those that take a value. */
export function withoutFlags(args: readonly string[], pattern: RegExp): string[] {
  const takesNext = (arg = ''): boolean => pattern.exec(arg)?.[1] !== undefined;
  return args.filter(
    (arg, index) => !pattern.test(arg.replace(/=.*/s, '')) && !(takesNext(args[index - 1]) && !arg.startsWith('-')),
  );
}
