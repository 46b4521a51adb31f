// Where the model tasks run, and what becomes of a member that blows up.
import { z } from 'zod';

const slurmName = z
  .preprocess((value) => (typeof value === 'number' ? String(value) : value), z.string().min(1))
  .refine((text) => !/\p{Cc}/u.test(text), 'expected one line of text');

export const slurmSchema = z.strictObject({
  partition: slurmName.optional().describe('The partition to submit to. By default the cluster chooses.'),
  account: slurmName.optional().describe('The account to charge.'),
  timeLimitMinutes: z.int().min(1).max(525_600).default(30).describe('The time limit of one task.'),
  membersPerTask: z.int().min(1).max(1000).default(4).describe('How many members one task of the array runs.'),
  cpusPerTask: z.int().min(1).max(1024).default(1).describe('A task runs this many of its members at once.'),
  gpusPerTask: z.int().min(0).max(64).default(0).describe('The GPUs that a task asks for. It uses at most one.'),
  memoryMb: z.int().min(1).optional().describe('The memory of one task. By default the cluster chooses.'),
  retries: z.int().min(0).max(100).default(3).describe('How often a failed task is submitted again.'),
});

export const taskSettingsShape = {
  executor: z
    .enum(['local', 'slurm'])
    .default('local')
    .describe("Whether members are forecast on this machine's threads or as Slurm job arrays."),
  slurm: slurmSchema.optional().describe('The job arrays of executor: slurm.'),
  failedMember: z
    .enum(['stop', 'replace'])
    .default('stop')
    .describe('A member that blows up stops the run, or is replaced by the mean of two others.'),
};

export type SlurmSettings = z.output<typeof slurmSchema>;
export type TaskSettings = z.output<z.ZodObject<typeof taskSettingsShape>>;
