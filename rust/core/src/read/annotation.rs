//! What labels and comments say: supports, tree weights and tags.

/// The keys under which programs write a support, in any letter case. An earlier one wins.
const SUPPORT_KEYS: [&str; 11] = [
    "B",
    "bootstrap",
    "ufboot",
    "bs",
    "posterior",
    "prob",
    "pp",
    "abayes",
    "alrt",
    "support",
    "confidence",
];

/// Which number of a label like IQ-TREE's `94.3/99` counts, from 0; by default the last.
pub type Part = Option<usize>;

/// `95`, `95%`, `0.95`, or one part of `94.3/99`. A name such as `n12` is no support.
pub fn support_in_label(label: &str, part: Part) -> Option<f32> {
    if let (Ok(whole), None) = (label.parse::<u8>(), part) {
        return Some(whole.into());
    }
    let number = |text: &str| {
        text.trim().trim_end_matches('%').parse::<f32>().ok().filter(|value| value.is_finite())
    };
    // HyPhy's `{FG}` and PAML's `#1` may follow a support.
    let mut parts = label.split(['{', '#']).next()?.split('/');
    match part {
        Some(part) => number(parts.nth(part)?),
        None => parts
            .filter(|text| !text.trim().is_empty())
            .try_fold(None, |_, text| number(text).map(Some))?,
    }
}

/// How many numbers a support label has.
pub fn n_parts(label: &str) -> usize {
    1 + label.bytes().filter(|&byte| byte == b'/').count()
}

/// Whether a label that gives no support was meant to, like `94.3/NA` or `95|0.9`.
pub fn is_broken_support(label: &str) -> bool {
    label
        .split_once(['/', '|', ',', ';'])
        .is_some_and(|(first, _)| support_in_label(first, None).is_some())
}

/// RAxML's `[95]`, NHX's `B=95`, a posterior from BEAST or MrBayes, or a number that FigTree saved as
/// `label`. An error has what stands where a support should.
pub fn support_in_comment(comment: &str, part: Part) -> Result<Option<f32>, &str> {
    if !comment.starts_with('&') {
        let support = support_in_label(comment, part);
        return if support.is_none() && is_broken_support(comment) {
            Err(comment)
        } else {
            Ok(support)
        };
    }
    let rank = |key: &str| SUPPORT_KEYS.iter().position(|known| known.eq_ignore_ascii_case(key));
    match fields(comment).filter_map(|(key, value)| Some((rank(key)?, value))).min() {
        Some((_, value)) => support_in_label(value, part).map(Some).ok_or(value),
        None => Ok(tag(comment, "label").and_then(|label| support_in_label(label, part))),
    }
}

/// The keys and values of `&&NHX:key=value:...` or `&key=value,...`, except empty values.
fn fields(comment: &str) -> impl Iterator<Item = (&str, &str)> {
    let (fields, separator) = match comment.strip_prefix("&&NHX") {
        Some(fields) => (fields, ':'),
        None => (comment.strip_prefix('&').unwrap_or_default(), ','),
    };
    let mut quoted = false;
    let ends_field = move |c: char| {
        quoted ^= c == '"';
        c == separator && !quoted
    };
    let pairs = fields.split(ends_field).filter_map(|field| field.split_once('='));
    pairs
        .map(|(key, value)| (key.trim(), value.trim().trim_matches('"')))
        .filter(|pair| !pair.1.is_empty())
}

pub fn tag<'a>(comment: &'a str, key: &str) -> Option<&'a str> {
    fields(comment).find(|pair| pair.0 == key).map(|pair| pair.1)
}

/// What stands for the number in `&W 1/4`, `&W0.5`, `&WEIGHT=0.5` or `&lnP=-9,weight=0.5`.
pub fn weight_text(comment: &str) -> Option<&str> {
    let is_weight = |key: &str| key.eq_ignore_ascii_case("W") || key.eq_ignore_ascii_case("WEIGHT");
    let comment = comment.trim();
    if let Some((_, value)) = fields(comment).find(|pair| is_weight(pair.0)) {
        return Some(value);
    }
    let text = comment.strip_prefix('&')?.trim_start();
    let (key, value) =
        text.split_at(text.find(|c: char| !c.is_ascii_alphabetic()).unwrap_or(text.len()));
    (is_weight(key) && !value.starts_with('_')).then(|| value.trim_start_matches([' ', '\t', '=']))
}

/// Whether a label marks a hybrid node of extended Newick: `#H1`, `x#LGT2`, `#R3`, a leaf `#1`, or
/// hybrid-Lambda's `h1#0.3` on a clade.
/// PAML marks a branch of a tree by `#1` after a name or a clade.
pub fn is_hybrid(label: &str, is_leaf: bool) -> bool {
    let Some(at) = label.bytes().rposition(|byte| byte == b'#') else { return false };
    let (name, mark) = (&label[..at], &label[at + 1..]);
    let is_share = mark.contains('.') && mark.parse().is_ok_and(|x: f64| (0.0..=1.0).contains(&x));
    if is_share && !is_leaf && name.starts_with(char::is_alphabetic) && !name.ends_with(' ') {
        return true;
    }
    let kind = mark.trim_end_matches(|c: char| c.is_ascii_digit());
    kind.len() < mark.len()
        && (matches!(kind, "H" | "LGT" | "R") || (is_leaf && kind.is_empty() && name.is_empty()))
}

/// A finite decimal or fraction of at least 0.
pub fn parse_weight(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let weight = above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?;
    (weight.is_finite() && weight >= 0.0).then_some(weight)
}

/// Such as `n12`.
pub fn is_orthofinder_node(label: &str) -> bool {
    label.strip_prefix('n').is_some_and(|number| number.parse::<u32>().is_ok())
}
