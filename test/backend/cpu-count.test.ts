import fs from 'node:fs';
import os from 'node:os';
import { afterEach, expect, test, vi } from 'vitest';
import { cpuQuota } from '../../lib/backend/cgroup.js';
import { configure, info } from '../../lib/index.js';

const reader = (groups, files) => (path) =>
  path === '/proc/self/cgroup' ? groups : (files[path.replace('/sys/fs/cgroup/', '')] ?? '');

const V1 = '5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n1:name=systemd:/docker/abc\n';
const v1 = (folder, quota) => ({
  [`${folder}/cpu.cfs_quota_us`]: `${quota}\n`,
  [`${folder}/cpu.cfs_period_us`]: '100000\n',
});

afterEach(() => vi.restoreAllMocks());

test.each([
  ['no control groups', '', {}, Infinity],
  ['v2 without a limit', '0::/\n', { 'cpu.max': 'max 100000\n' }, Infinity],
  ['v2 in a container', '0::/\n', { 'cpu.max': '150000 100000\n' }, 1.5],
  ['v2 on the group', '0::/a/b\n', { 'a/b/cpu.max': '50000 100000\n' }, 0.5],
  [
    'v2, lower on a parent',
    '0::/a/b\n',
    { 'a/cpu.max': '200000 100000\n', 'a/b/cpu.max': '400000 100000\n' },
    2,
  ],
  ['v2 on a sibling', '0::/a/b\n', { 'a/c/cpu.max': '100000 100000\n' }, Infinity],
  ['v1 without a limit', V1, v1('cpu', -1), Infinity],
  ['v1 in a container', V1, v1('cpu', 300000), 3],
  ['v1 on the group', V1, v1('cpu/docker/abc', 200000), 2],
  ["v1 on another controller's group", V1, v1('cpu/other', 100000), Infinity],
  ['damaged files', '0::/\nnonsense', { 'cpu.max': '100000' }, Infinity],
])('the quota with %s', (_, groups, files, quota) => {
  expect(cpuQuota(reader(groups, files))).toBe(quota);
});

test.runIf(process.platform === 'linux').each([
  [64, '350000', 3],
  [64, '10000', 1],
  [64, 'max', 8],
  [2, '400000', 2],
])('%i processors with a quota of %s get %i threads', (processors, quota, threads) => {
  vi.spyOn(os, 'availableParallelism').mockReturnValue(processors);
  vi.spyOn(fs, 'readFileSync').mockImplementation(
    reader('0::/\n', { 'cpu.max': `${quota} 100000\n` }),
  );
  configure({ threads: 'auto' });
  vi.restoreAllMocks();
  expect(info().threads).toBe(threads);
});
