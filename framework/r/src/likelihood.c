/* Calls the functions of plait/likelihood.h. The host is installed apart from this package, and
   perhaps after it, so its library is loaded when it is first needed. */
#include "likelihood.h"

#include <dlfcn.h>
#include <math.h>
#include <stdint.h>

typedef struct {
  int (*open)(const char*, const char* const*, const char* const*, const char*, const char*,
              void**);
  const char* (*describe)(const void*);
  int (*evaluate)(void*, const double*, uint64_t, double*);
  void (*close)(void*);
  const char* (*last_error)(void);
} Host;

enum { failed = 1, bad_input = 2 };

/* A handle keeps its host's functions in a raw vector. */
static Host* host_of(SEXP handle) { return (Host*)RAW(R_ExternalPtrProtected(handle)); }

static int load_host(const char* file, Host* host) {
  void* library = dlopen(file, RTLD_NOW | RTLD_LOCAL);
  return library != NULL && (*(void**)&host->open = dlsym(library, "plait_likelihood_open")) &&
         (*(void**)&host->describe = dlsym(library, "plait_likelihood_describe")) &&
         (*(void**)&host->evaluate = dlsym(library, "plait_likelihood_evaluate")) &&
         (*(void**)&host->close = dlsym(library, "plait_likelihood_close")) &&
         (*(void**)&host->last_error = dlsym(library, "plait_last_error"));
}

static SEXP failure(int status, const char* message) {
  SEXP result = PROTECT(Rf_allocVector(VECSXP, 2));
  SET_VECTOR_ELT(result, 0, Rf_ScalarInteger(status));
  SET_VECTOR_ELT(result, 1, Rf_mkString(message));
  UNPROTECT(1);
  return result;
}

static const char* text_of(SEXP text) { return Rf_isNull(text) ? NULL : CHAR(STRING_ELT(text, 0)); }

static const char* const* list_of(SEXP texts) {
  const R_xlen_t count = Rf_xlength(texts);
  const char** list = (const char**)R_alloc(count + 1, sizeof(char*));
  for (R_xlen_t k = 0; k < count; ++k) list[k] = CHAR(STRING_ELT(texts, k));
  list[count] = NULL;
  return list;
}

static void close_likelihood(SEXP handle) {
  host_of(handle)->close(R_ExternalPtrAddr(handle));
  R_ClearExternalPtr(handle);
}

SEXP open_likelihood(SEXP library, SEXP job, SEXP changes, SEXP plugin_path, SEXP data,
                     SEXP covariates) {
  Host host;
  if (!load_host(text_of(library), &host)) return failure(failed, dlerror());
  void* likelihood = NULL;
  const int status = host.open(text_of(job), list_of(changes), list_of(plugin_path), text_of(data),
                               text_of(covariates), &likelihood);
  if (status != 0) return failure(status, host.last_error());
  SEXP functions = PROTECT(Rf_allocVector(RAWSXP, sizeof(Host)));
  SEXP handle = PROTECT(R_MakeExternalPtr(likelihood, R_NilValue, functions));
  *host_of(handle) = host;
  R_RegisterCFinalizer(handle, close_likelihood);
  UNPROTECT(2);
  return handle;
}

SEXP is_open(SEXP handle) { return Rf_ScalarLogical(R_ExternalPtrAddr(handle) != NULL); }

SEXP describe_likelihood(SEXP handle) {
  return Rf_mkString(host_of(handle)->describe(R_ExternalPtrAddr(handle)));
}

SEXP evaluate_likelihood(SEXP handle, SEXP values, SEXP seed) {
  const double key = Rf_isNumeric(seed) && Rf_xlength(seed) == 1 ? Rf_asReal(seed) : -1;
  if (!(key >= 0 && key <= 0x1p53 && key == floor(key))) {
    return failure(bad_input, "seed: expected a whole number from 0 to 2^53.");
  }
  const Host* host = host_of(handle);
  double result = 0;
  const int status =
      host->evaluate(R_ExternalPtrAddr(handle), REAL(values), (uint64_t)key, &result);
  return status == 0 ? Rf_ScalarReal(result) : failure(status, host->last_error());
}
