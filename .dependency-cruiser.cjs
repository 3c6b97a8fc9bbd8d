// A folder of src imports only from those before it, and no files import each other in a loop, not even for a type.
const folders = 'runtime equality work scope time futures matchers guard races specs property hosts cli'.split(' ');

module.exports = {
  forbidden: [
    { name: 'no-loop', severity: 'error', from: {}, to: { circular: true } },
    ...folders.slice(0, -1).map((folder, index) => ({
      name: `${folder}-imports-only-from-earlier-folders`,
      severity: 'error',
      from: { path: `^src/${folder}/` },
      to: { path: `^src/(${folders.slice(index + 1).join('|')})/` },
    })),
  ],
  options: { includeOnly: '^src/', tsPreCompilationDeps: true },
};
