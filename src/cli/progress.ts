import { writeSync } from 'node:fs';

/** In milliseconds: how often a terminal's line is written afresh, and how often a log gets another. */
const [TERMINAL_PACE, LOG_PACE] = [500, 10_000];

/** Shows `describe`'s line until the function that it returns is called. */
export function showProgress(describe: () => string): () => void {
  const { isTTY, columns } = process.stderr;
  const rewrite = (text: string): void => void writeSync(2, `\r\x1b[K${text.slice(0, (columns || 80) - 1)}`);
  const show = (): void => (isTTY ? rewrite(describe()) : void writeSync(2, `${describe()}\n`));
  const timer = setInterval(show, isTTY ? TERMINAL_PACE : LOG_PACE);
  show();
  return () => {
    clearInterval(timer);
    if (isTTY) rewrite('');
  };
}
