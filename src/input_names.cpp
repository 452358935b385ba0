// The names that R code looks up. Unlike all.names(), this tells functions from variables, and
// leaves out what is not looked up: the x of d$x or of function(x), and both names of a::b.
#include <Rcpp/Lightest>
#include <array>

namespace {

// A set of symbols is a pairlist behind a dummy head, so that R owns all of its memory.
void add(SEXP set, SEXP symbol) {
  for (; CDR(set) != R_NilValue; set = CDR(set)) {
    if (CADR(set) == symbol) return;
  }
  SETCDR(set, Rf_cons(symbol, R_NilValue));
}

SEXP as_strings(SEXP set) {
  SEXP strings = Rf_allocVector(STRSXP, Rf_length(set) - 1);
  R_xlen_t index = 0;
  for (SEXP node = CDR(set); node != R_NilValue; node = CDR(node)) {
    SET_STRING_ELT(strings, index++, PRINTNAME(CAR(node)));
  }
  return strings;
}

// The arguments of the function literals that the walk is inside.
struct Scope {
  SEXP formals;
  const Scope* outer;
};

bool is_argument(SEXP symbol, const Scope* scope) {
  for (; scope != nullptr; scope = scope->outer) {
    for (SEXP formal = scope->formals; formal != R_NilValue; formal = CDR(formal)) {
      if (TAG(formal) == symbol) return true;
    }
  }
  return false;
}

struct Names {
  SEXP variables;
  SEXP functions;
};

void walk(SEXP code, const Scope* scope, const Names& names) {
  static SEXP function = Rf_install("function");
  static SEXP slot = Rf_install("@");
  R_CheckStack();
  if (TYPEOF(code) == SYMSXP && code != R_MissingArg && !is_argument(code, scope)) {
    add(names.variables, code);
  }
  if (TYPEOF(code) != LANGSXP) return;
  SEXP head = CAR(code);
  if (head == R_DoubleColonSymbol || head == R_TripleColonSymbol) return;
  if (head == R_DollarSymbol || head == slot) {
    walk(CADR(code), scope, names);
  } else if (head == function) {
    const Scope inner{CADR(code), scope};
    for (SEXP formal = inner.formals; formal != R_NilValue; formal = CDR(formal)) {
      walk(CAR(formal), &inner, names);
    }
    walk(CADDR(code), &inner, names);
  } else {
    if (TYPEOF(head) == SYMSXP) {
      add(names.functions, head);
    } else {
      walk(head, scope, names);
    }
    for (SEXP rest = CDR(code); rest != R_NilValue; rest = CDR(rest)) walk(CAR(rest), scope, names);
  }
}

}  // namespace

// A list of two character vectors, `variables` and `functions`, in order of appearance.
// [[Rcpp::export(rng = false)]]
SEXP cpp_code_names(SEXP code) {
  SEXP variables = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  SEXP functions = PROTECT(Rf_cons(R_NilValue, R_NilValue));
  walk(code, nullptr, {variables, functions});
  std::array<const char*, 3> fields = {"variables", "functions", ""};
  SEXP result = PROTECT(Rf_mkNamed(VECSXP, fields.data()));
  SET_VECTOR_ELT(result, 0, as_strings(variables));
  SET_VECTOR_ELT(result, 1, as_strings(functions));
  UNPROTECT(3);
  return result;
}
