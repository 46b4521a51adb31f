// A real Slurm cluster of one node, on the loopback of a network namespace of its own.
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { hostname, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { findProgram, needs } from './requirements.ts';

const CLIENTS = ['sbatch', 'squeue', 'scancel', 'scontrol', 'sinfo'];
/** With its own process namespace, every daemon and job ends when the first process does. */
const NAMESPACES = ['--net', '--pid', '--fork', '--mount-proc', '--kill-child'];

export function slurmNeeds() {
  const missing = ['slurmctld', 'slurmd', 'munged', 'unshare', 'nsenter', 'ip', ...CLIENTS].map(needs.program);
  if (missing.some(Boolean)) return missing;
  const allowed = process.getuid?.() === 0 && spawnSync('unshare', [...NAMESPACES, 'true']).status === 0;
  return allowed ? [] : ['it takes root, and the right to make namespaces, to start Slurm'];
}

export async function until(condition, what) {
  for (let tries = 0; tries < 1200; tries++) {
    const result = condition();
    if (result) return result;
    await setTimeout(200);
  }
  throw new Error(`Waited in vain for ${what}`);
}

const config = (folder, node) => `ClusterName=test
SlurmctldHost=${node}(127.0.0.1)
SlurmUser=root
AuthType=auth/munge
AuthInfo=socket=${folder}/munge.socket
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
StateSaveLocation=${folder}/state
SlurmdSpoolDir=${folder}/spool
SlurmctldPidFile=${folder}/slurmctld.pid
SlurmdPidFile=${folder}/slurmd.pid
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
MpiDefault=none
MailProg=/bin/true
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SchedulerParameters=batch_sched_delay=0,sched_interval=1
SlurmdParameters=config_overrides
ReturnToService=2
PreemptType=preempt/partition_prio
PreemptMode=CANCEL
GresTypes=gpu
NodeName=${node} NodeAddr=127.0.0.1 CPUs=2 RealMemory=4000 Gres=gpu:2
PartitionName=main Nodes=ALL Default=YES PriorityTier=1
PartitionName=other Nodes=ALL PriorityTier=1
PartitionName=urgent Nodes=ALL PriorityTier=9
`;

// Slurm's address look-up fails unless there is an address besides 127.0.0.1. The end of the input ends the cluster, so
// it cannot outlive the test's process.
const START = `set -e
ip link set lo up
ip address add 127.0.0.2/8 dev lo
munged --foreground --force --socket="$1/munge.socket" --key-file="$1/munge.key" --pid-file="$1/munge.pid" --seed-file="$1/munge.seed" &
until [ -S "$1/munge.socket" ]; do sleep 0.1; done
slurmctld -D &
slurmd -D -N "$2" &
echo started
read -r _
`;

/**
 * `env` has the clients of this cluster on its PATH. `around(client, script)` makes a client run a shell script, in
 * which `real` is the client itself. `settings` are further lines of slurm.conf.
 */
export async function startSlurm(settings = '') {
  const folder = mkdtempSync(join(tmpdir(), 'windlass-slurm-'));
  const node = hostname().split('.')[0];
  chmodSync(folder, 0o755);
  for (const name of ['state', 'spool', 'bin']) mkdirSync(join(folder, name));
  writeFileSync(join(folder, 'munge.key'), randomBytes(128), { mode: 0o600 });
  writeFileSync(join(folder, 'slurm.conf'), config(folder, node) + settings);
  // Slurm deals out a GPU only if it has a device file.
  writeFileSync(join(folder, 'gres.conf'), 'Name=gpu File=/dev/null\nName=gpu File=/dev/zero\n');
  const env = { SLURM_CONF: join(folder, 'slurm.conf'), PATH: join(folder, 'bin') + delimiter + process.env.PATH };
  const cluster = spawn('unshare', [...NAMESPACES, 'sh', '-c', `exec 2>"$1/log"\n${START}`, 'sh', folder, node], {
    env: { ...process.env, SLURM_CONF: env.SLURM_CONF },
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const ended = once(cluster, 'exit');
  const stop = async () => {
    cluster.stdin.destroy();
    await ended;
    rmSync(folder, { recursive: true, force: true });
  };
  const inside = [`--net=/proc/${cluster.pid}/ns/net`];
  const around = (client, script = 'real "$@"') =>
    writeFileSync(
      join(folder, 'bin', client),
      `#!/bin/sh\nreal() { nsenter ${inside} ${findProgram(client)} "$@"; }\n${script}\n`,
      { mode: 0o755 },
    );
  const call = (client, ...args) =>
    execFileSync('nsenter', [...inside, client, ...args], {
      env: { ...process.env, SLURM_CONF: env.SLURM_CONF },
      encoding: 'utf8',
    }).trim();
  try {
    await Promise.race([once(cluster.stdout.resume(), 'data'), ended]);
    for (const client of CLIENTS) around(client);
    await until(() => call('sinfo', '--noheader', '--partition=main', '--format=%T') === 'idle', 'the node');
  } catch (error) {
    const log = readFileSync(join(folder, 'log'), 'utf8');
    await stop();
    throw new Error(`Slurm did not start:\n${log}`, { cause: error });
  }
  return { env, call, around, stop };
}
