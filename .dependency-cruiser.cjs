// A folder of src imports only from those before it, and no files import each other in a loop, not even for a type.
const portable = 'platform equality scope time futures matchers specs explore property'.split(' ');
const folders = [...portable, ...'node web report guard shake runners cli'.split(' ')];

/** The two seams, whose other side the build chooses, and the facts of the runners, which any Node code may read. */
const seams = '^src/(platform/current|time/engine)\\.ts$';
const facts = '^src/runners/(page-)?(list|facts)\\.ts$';

const rule = (name, from, to) => ({ name, severity: 'error', from, to });

module.exports = {
  forbidden: [
    rule('no-loop', {}, { circular: true }),
    ...folders.slice(0, -1).map((folder, index) =>
      rule(
        `${folder}-imports-only-from-earlier-folders`,
        { path: `^src/${folder}/`, pathNot: seams },
        {
          path: `^src/(${folders.slice(index + 1).join('|')})/`,
          ...(!portable.includes(folder) && { pathNot: facts }),
        },
      ),
    ),
    rule(
      'entries-of-the-vocabulary-are-portable',
      { path: '^src/(index|configure|property)\\.ts$' },
      { pathNot: `^src/(${portable.join('|')}|configure)` },
    ),
    rule(
      'only-the-list-names-a-runner',
      { pathNot: '^src/runners/((page-)?list\\.ts|[^/]+/)' },
      { path: '^src/runners/[^/]+/' },
    ),
    rule(
      'a-runner-knows-no-other',
      { path: '^src/runners/([^/]+)/' },
      { path: '^src/runners/[^/]+/', pathNot: '^src/runners/$1/' },
    ),
    rule(
      'a-page-needs-nothing-of-node',
      { path: '^src/(web/(?!server/)|runners/([^/]+/browser/|page-))' },
      { path: '^src/(node|web/server|report|guard|shake)/' },
    ),
    rule('hosts-use-the-session', { path: '^src/runners/[^/]+/' }, { path: '^src/(guard|shake)/' }),
  ],
  options: { includeOnly: '^src/', tsPreCompilationDeps: true, tsConfig: { fileName: 'tsconfig.json' } },
};
