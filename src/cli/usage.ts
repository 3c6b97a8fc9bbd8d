import { runners } from '../runners/list.js';

export const usage = `Usage: whenready [options] <${runners.map(({ name }) => name).join('|')}> [the runner's arguments]
       whenready [options] <any command that starts one of them>
       whenready [options] --merge <report.json>…

Runs your test runner with a guard that fails the tests which would silently pass.

Options:
  --observe                       report findings and change nothing else: start here
  --warn                          hold tests as usual, but let no finding fail them
  --enforce                       let findings fail their tests, whatever the config file's mode (the default)
  --clock <real|virtual>          the clock of every test and hook that sets none: on virtual, sleeps take no time
  --shake                         run the suite many times, with timing, dates, chance and order varied, to find flaky tests
  --vary <a,b>                    what --shake varies, of timing, date, random and order (default: all)
  --budget <time>                 how long --shake searches, such as 90s or 5m (default: 20 runs' time, from 1m to 10m)
  --replay <token>                repeat one failure that --shake has found
  --late-failure <level>          work that a test started failed after its body returned (default: error)
  --swallowed-failure <level>     an assertion failed, and something ate the error (default: error)
  --unreached-assertion <level>   an assertion in a test never ran (default: error)
  --missing-await <level>         a promise was dropped, or checked in place of its value (default: error)
  --late-assertion <level>        an assertion passed, but only after its test's body had returned (default: warn)
  --leak <level>                  a timer or handle outlived afterEach (default: off)
  --timing-dependent <level>      --shake has made a test fail by timing alone (default: error)
  --date-dependent <level>        --shake has made a test fail in some time zone or on some day (default: error)
  --random-dependent <level>      --shake has made a test fail by some random values (default: error)
  --order-dependent <level>       --shake has made a test fail by the tests that ran before it (default: warn)
  --unexplained-flake <level>     a test has passed and failed under --shake, and nothing explains it (default: warn)
  --tags <a,b>                    run only the specs that have one of these tags
  --exclude-tags <a,b>            leave out the specs that have one of these tags
  --update-baseline               write this run's findings to whenready-baseline.json, so that only new ones fail
  --prune-baseline                remove from it what has been fixed, and add nothing
  --reporter <name>[=<file>]      text (the default), json, github, gitlab or sarif; it can be repeated
  --merge <report.json>…          run nothing, and join the JSON reports of shards
  --max-warnings <n>              fail the run if it has more new warnings than that
  --require-guarded               fail the run if it has guarded no test
  --config <file>                 another place for whenready.config.json
  --baseline <file>               another place for whenready-baseline.json
  -h, --help                      show this help
  -v, --version                   show the version

A level is error, warn or off, and wins over configure(), which wins over the config file.
The exit code is the runner's, or else 1 for findings and 2 for a mistake in the call or in a file.

Examples:
  whenready npm test
  whenready --clock virtual npm test
  whenready --shake npm test
${runners.map(({ example }) => `  whenready ${example}`).join('\n')}`;
