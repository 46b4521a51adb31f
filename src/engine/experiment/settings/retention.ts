import { z } from 'zod';

const ruleSchema = z.preprocess(
  (value) => (typeof value === 'number' ? { last: value } : value),
  z.strictObject({
    last: z.int().min(1).describe('The file is kept for this many of the latest cycles.'),
    every: z
      .int()
      .min(1)
      .optional()
      .describe('In earlier cycles, it is kept for one cycle in this many, counting from the first.'),
    older: z.int().min(1).default(30).describe('The most earlier cycles that keep the file.'),
  }),
);

export const retentionSchema = z.strictObject({
  restarts: ruleSchema.optional().describe("Which cycles keep their restart and a smoother's members."),
  analyses: ruleSchema.optional().describe('Which cycles keep their analyses, smoothed ones included.'),
  feedback: ruleSchema.optional().describe('Which cycles keep their feedback.'),
  downloadDays: z.int().min(1).optional().describe('Downloads are deleted this many days after their window.'),
});

export type RetentionRule = z.output<typeof ruleSchema>;
export type RetentionSettings = z.output<typeof retentionSchema>;
