import { z } from 'zod';

const ruleSchema = z.preprocess(
  (value) => (typeof value === 'number' ? { last: value } : value),
  z.strictObject({
    last: z.int().min(1).describe('This many of the latest cycles keep theirs.'),
    every: z.int().min(1).optional().describe('Before those, one cycle in this many does, counting from the first.'),
    older: z.int().min(1).default(30).describe('At most this many are kept by `every`.'),
  }),
);

export const retentionSchema = z.strictObject({
  restarts: ruleSchema.optional().describe("Restarts, and a smoother's members."),
  analyses: ruleSchema.optional().describe('Analyses, smoothed or not.'),
  feedback: ruleSchema.optional(),
  downloadDays: z.int().min(1).optional().describe('Downloads go this many days after their window.'),
});

export type RetentionRule = z.output<typeof ruleSchema>;
export type RetentionSettings = z.output<typeof retentionSchema>;
