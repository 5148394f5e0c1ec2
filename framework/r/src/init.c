#include <R_ext/Rdynload.h>
#include <stdlib.h>

#include "likelihood.h"

static SEXP parse_numbers(SEXP texts) {
  SEXP numbers = PROTECT(Rf_allocVector(REALSXP, Rf_xlength(texts)));
  for (R_xlen_t k = 0; k < Rf_xlength(texts); ++k) {
    const char* text = CHAR(STRING_ELT(texts, k));
    char* end = NULL;
    const double value = strtod(text, &end);
    REAL(numbers)[k] = end == text || *end != '\0' ? NA_REAL : value;
  }
  UNPROTECT(1);
  return numbers;
}

#define ROUTINE(name, arguments) {#name, (DL_FUNC)(void (*)(void))name, arguments}

void R_init_plait(DllInfo* dll) {
  static const R_CallMethodDef routines[] = {
      ROUTINE(parse_numbers, 1),       ROUTINE(open_likelihood, 6),     ROUTINE(is_open, 1),
      ROUTINE(describe_likelihood, 1), ROUTINE(evaluate_likelihood, 3), {NULL, NULL, 0}};
  R_registerRoutines(dll, NULL, routines, NULL, NULL);
  R_useDynamicSymbols(dll, FALSE);
}
