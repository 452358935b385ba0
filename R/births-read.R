#' Read the North Carolina birth records
#'
#' Reads the birth records that Zhou, Matsouaka and Thomas (2020) analyse, ready for their model. The file is not part
#' of this package. By its size and variables it is `cate-birthdata-cleaned-1stkid-black-detailed.txt`, which
#' accompanies Abrevaya, Hsu and Lieli (2015) on Robert Lieli's research page. The companion file for white mothers has
#' the same layout.
#'
#' The file has these 30 columns of numbers, separated by tabs, commas or semicolons. Without a header they must be in
#' this order.
#'
#' ```
#' byear fage mage feduc meduc terms gestation prenatal prenatal_visits mom_zip
#' wtgain anemia diabetes hyperpr amnio ultra male feducmiss fagemiss married
#' bweight smoke drink kessner_ad kessner_inad med_inc pc_inc long lat popdens
#' ```
#'
#' Two columns are recoded. `terms`, the number of earlier terminated pregnancies, becomes 1 if there were any, since
#' the paper treats it as binary. `prenatal`, the month of the first prenatal visit, is 0 for no visit, and that becomes
#' `no_visit`. Empty fields, `NA`, `N/A`, `NaN` and `.` are missing. Any other layout is refused, with the cause.
#'
#' @param path A string: the file, which may be compressed.
#' @param ... Must be empty.
#' @param no_visit A number: the month to record for a mother who had no prenatal visit. Other users of the file take
#'   10, which is later than any visit. The paper does not say; 0 leaves the column as it is.
#' @return A data frame with those 30 numeric columns. The ones in the paper's model have labels, for [ps_table()].
#' @references Abrevaya J, Hsu Y-C, Lieli RP (2015). Estimating conditional average treatment effects. *Journal of
#'   Business and Economic Statistics* 33(4), 485-505.
#' @seealso `vignette("nc-births", package = "equipoise")`
#' @examples
#' # One made-up birth, to show the layout
#' path <- tempfile()
#' writeLines("2001,30,27,12,14,2,39,0,0,0,30,0,0,0,0,1,1,0,0,1,3300,0,0,0,1,0,0,0,0,0", path)
#' read_nc_births(path)[c("mage", "terms", "prenatal", "smoke", "bweight")]
#' unlink(path)
#' @export
read_nc_births <- function(path, ..., no_visit = 10) {
  check_dots_unused(...)
  check_number(no_visit, "no_visit")
  fields <- name_birth_fields(read_fields(path))
  births <- parse_numbers(fields)
  check_births(births, fields)
  births$terms <- as.double(births$terms > 0)
  births$prenatal[which(births$prenatal == 0)] <- no_visit
  for (name in names(birth_labels)) attr(births[[name]], "label") <- birth_labels[[name]]
  list2DF(births)
}

birth_columns <- c(
  "byear", "fage", "mage", "feduc", "meduc", "terms", "gestation", "prenatal", "prenatal_visits", "mom_zip",
  "wtgain", "anemia", "diabetes", "hyperpr", "amnio", "ultra", "male", "feducmiss", "fagemiss", "married",
  "bweight", "smoke", "drink", "kessner_ad", "kessner_inad", "med_inc", "pc_inc", "long", "lat", "popdens"
)

birth_labels <- c(
  mage = "Mother's age", meduc = "Mother's years of education", prenatal = "Month of first prenatal visit",
  prenatal_visits = "Prenatal visits", male = "Boy", married = "Married", diabetes = "Gestational diabetes",
  hyperpr = "Hypertension", amnio = "Amniocentesis", ultra = "Ultrasound", terms = "Earlier terminated pregnancy",
  kessner_ad = "Adequate Kessner index", kessner_inad = "Inadequate Kessner index", drink = "Drank alcohol",
  fagemiss = "Father's age missing", smoke = "Smoked", bweight = "Birth weight (g)"
)

#' @param problem A string: a cli template.
#' @param env The environment in which it is filled.
#' @noRd
stop_layout <- function(problem, env = parent.frame()) {
  stop_equipoise("layout", c(
    "This file does not have the layout of the North Carolina birth records.",
    x = problem,
    i = "It must be text, not a workbook or a zip file. {.help [?read_nc_births](equipoise::read_nc_births)} has more."
  ), .envir = env)
}

#' @param fields A result of `name_birth_fields()`.
#' @param row An integer.
#' @param name,expected Strings: the column, and what it must hold.
#' @noRd
stop_field <- function(fields, row, name, expected) {
  stop_layout("On line {fields$lines[[row]]}, {.var {name}} is {.val {fields$text[[row, name]]}}, and not {expected}.")
}

#' Find the 30 columns, by the header if there is one
#' @param fields A result of `read_fields()`.
#' @return The same, without the header, and with just those columns, named.
#' @noRd
name_birth_fields <- function(fields) {
  text <- fields$text
  header <- gsub("[ .-]", "_", fold_case(text[1L, ]))
  if (sum(grepl("^[a-z]", header) & header != "na") > length(header) / 2) {
    absent <- setdiff(birth_columns, header)
    if (length(absent)) stop_layout("Its header, on line {fields$lines[[1L]]}, lacks {.var {absent}}.")
    repeated <- intersect(birth_columns, header[duplicated(header)])
    if (length(repeated)) stop_layout("Its header repeats {.var {repeated}}.")
    if (nrow(text) == 1L) stop_layout("It has a header but no births.")
    fields <- list(text = text[-1L, match(birth_columns, header), drop = FALSE], lines = fields$lines[-1L])
  } else {
    width <- max(which(colSums(text != "") > 0), min(ncol(text), length(birth_columns))) # not a spreadsheet's padding
    if (width != length(birth_columns)) stop_layout("It has {width} column{?s}, not {length(birth_columns)}.")
    fields$text <- text[, seq_len(width), drop = FALSE]
  }
  colnames(fields$text) <- birth_columns
  fields
}

#' Refuse values which show that the columns are others, or in other units
#' @param births A named list of numeric vectors.
#' @param fields The text that they came from: a result of `name_birth_fields()`.
#' @noRd
check_births <- function(births, fields) {
  check <- function(name, expected, valid) {
    row <- match(FALSE, valid | is.na(births[[name]]))
    if (!is.na(row)) stop_field(fields, row, name, expected)
  }
  check("byear", "a year", births$byear %in% 1900:2100)
  check("bweight", "a birth weight in grams", births$bweight > 20 & births$bweight < 9999)
  check("terms", "a count", births$terms >= 0)
  indicators <- setdiff(names(birth_labels), c("mage", "meduc", "prenatal", "prenatal_visits", "terms", "bweight"))
  for (name in indicators) check(name, "0 or 1", births[[name]] %in% 0:1)
}
