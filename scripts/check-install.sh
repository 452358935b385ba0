#!/usr/bin/env bash
# Installs the package outside the checkout, from its tarball and from the checkout's git URL, and runs the README's
# example against each: bash scripts/check-install.sh [TARBALL]
# Git serves the last commit, so it does not see uncommitted changes.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
tarball=${1:+$(cd "$(dirname "$1")" && pwd)/$(basename "$1")}
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# The example is the first block of R that calls psweight().
awk '
  /^``` ?r *$/ { inside = 1; block = ""; next }
  /^```/ { if (inside && block ~ /psweight\(/) { printf "%s", block; exit } inside = 0 }
  inside { block = block $0 "\n" }
' "$root/README.md" >example.R
if [[ ! -s example.R ]]; then
  echo "README.md has no block of R that calls psweight()." >&2
  exit 1
fi

# Missing dependencies go into the project's library, as they do for the demo.
dependencies=$(Rscript -e '
  root <- commandArgs(TRUE)
  source(file.path(root, "scripts", "setup.R"))
  lib <- use_project_library(root)
  install_missing(c(declared_packages(root, c("Imports", "LinkingTo")), MASS = "0.0", remotes = "0.0"), lib)
  cat("\n", Sys.getenv("R_LIBS"), sep = "")' "$root" | tail -n 1)

# try_install NAME R_CODE ARGUMENT
try_install() {
  echo "Installing from $1"
  mkdir "$1"
  export R_LIBS=$scratch/$1:$dependencies
  # install.packages() only warns on failure, and library() could then find another copy.
  if ! Rscript -e "$2" "$3" >"$1.log" 2>&1 || [[ ! -d $1/equipoise ]]; then
    cat "$1.log" >&2
    exit 1
  fi
  Rscript example.R | tee "$1.out"
}

if [[ -z $tarball ]]; then
  R_LIBS=$dependencies R CMD build --no-build-vignettes "$root"
  tarball=$(echo "$scratch"/equipoise_*.tar.gz)
fi
try_install tarball 'install.packages(commandArgs(TRUE), repos = NULL, type = "source")' "$tarball"
try_install git 'remotes::install_git(commandArgs(TRUE), git = "external", dependencies = FALSE)' "file://${root// /%20}"
sed -n 's/^#> \{0,1\}//p' example.R >shown.out
diff shown.out tarball.out
diff shown.out git.out
echo "The README's example runs, with the output that it shows, from the tarball and from git."
