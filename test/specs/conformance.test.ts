import { describeSpecCases } from './support.ts';

describeSpecCases('outcomes.js', { copies: 6 });
describeSpecCases('fixtures.js');
describeSpecCases('suites.js');
describeSpecCases('clocks.js');
