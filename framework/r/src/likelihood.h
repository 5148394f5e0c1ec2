#pragma once

#define R_NO_REMAP
#include <Rinternals.h>

/* A failure comes back as a list of its status and its message, for R to raise. */
SEXP open_likelihood(SEXP library, SEXP job, SEXP changes, SEXP plugin_path, SEXP data,
                     SEXP covariates);
SEXP is_open(SEXP handle);
SEXP describe_likelihood(SEXP handle);
SEXP evaluate_likelihood(SEXP handle, SEXP values, SEXP seed);
