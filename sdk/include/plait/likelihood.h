/* A model's likelihood in the caller's own process, for any language that can call C. Link to
   Plait::host, which is lib/libplait.so.1.

   Text is UTF-8, and a list ends with a null pointer or is null. A function that returns `int`
   gives 0 on success, 2 for a bad job, table or argument, and 1 for any other failure. */
#pragma once

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif
#pragma GCC visibility push(default)

struct PlaitLikelihood;

/* `job` is the name of a job's or a model's file, or the text of a job if it starts with "{".
   `changes` are as for --set. The filter is the option "filter" of the job's sampler, with 1,024
   particles if their number is "auto". `data` and `covariates`, unless null, are the text of the
   job's data file and of its table of covariates. No argument is needed after the call. */
int plait_likelihood_open(const char* job, const char* const* changes,
                          const char* const* plugin_path, const char* data, const char* covariates,
                          struct PlaitLikelihood** likelihood);

/* A JSON object, which lives as long as the likelihood.
   "parameters": for each, in the model's order, its "name", whether it is "free", its "value" if it
                 is fixed, and the "lower" and "upper" ends of its range; null where there is none.
   "job":        a text that opens the same likelihood again, given the same tables.
   "filter":     the name of the filter that it runs.
   "warnings":   a list of texts. */
const char* plait_likelihood_describe(const struct PlaitLikelihood* likelihood);

/* One pass of the filter, on the calling thread, at a value for every parameter. It gives the log
   of an unbiased estimate, or -infinity outside the model's range. The result depends on nothing
   but the arguments, and many threads may call it at once. */
int plait_likelihood_evaluate(struct PlaitLikelihood* likelihood, const double* parameters,
                              uint64_t seed, double* log_likelihood);

/* It may be null. */
void plait_likelihood_close(struct PlaitLikelihood* likelihood);

/* Why this thread's last failed call failed. The text lives until its next failure. */
const char* plait_last_error(void);

#pragma GCC visibility pop
#ifdef __cplusplus
}
#endif
