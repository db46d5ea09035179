//! What labels and comments say: supports, tree weights and tags.

/// `95`, `0.95`, or the last of IQ-TREE's `94.3/99`. A name such as `n12` is no support.
pub fn support_in_label(label: &str) -> Option<f32> {
    let mut last = None;
    for part in label.split('/').map(str::trim).filter(|part| !part.is_empty()) {
        last = Some(part.parse::<f32>().ok().filter(|value| value.is_finite())?);
    }
    last
}

/// RAxML's `[95]`, NHX's `B=95`, or a posterior probability from BEAST or MrBayes.
pub fn support_in_comment(comment: &str) -> Option<f32> {
    let tagged = || ["B", "posterior", "prob", "support"].iter().find_map(|key| tag(comment, key));
    support_in_label(if comment.starts_with('&') { tagged()? } else { comment })
}

/// The value of `key` in `&&NHX:key=value:...` or `&key=value,...`.
pub fn tag<'a>(comment: &'a str, key: &str) -> Option<&'a str> {
    let (fields, separator) = match comment.strip_prefix("&&NHX") {
        Some(fields) => (fields, ':'),
        None => (comment.strip_prefix('&')?, ','),
    };
    let mut quoted = false;
    let ends_field = move |c: char| {
        quoted ^= c == '"';
        c == separator && !quoted
    };
    let mut pairs = fields.split(ends_field).filter_map(|field| field.split_once('='));
    let value = pairs.find(|pair| pair.0.trim() == key)?.1.trim().trim_matches('"');
    (!value.is_empty()).then_some(value)
}

/// The text of the number in `&W 1/4` or `&WEIGHT=0.5`.
pub fn weight_text(comment: &str) -> Option<&str> {
    let (key, value) = comment.trim().strip_prefix('&')?.split_once([' ', '\t', '='])?;
    let is_weight = key.eq_ignore_ascii_case("W") || key.eq_ignore_ascii_case("WEIGHT");
    is_weight.then(|| value.trim_start_matches([' ', '\t', '=']))
}

/// A finite decimal or fraction of at least 0.
pub fn parse_weight(text: &str) -> Option<f64> {
    let (above, below) = text.split_once('/').unwrap_or((text, "1"));
    let weight = above.trim().parse::<f64>().ok()? / below.trim().parse::<f64>().ok()?;
    (weight.is_finite() && weight >= 0.0).then_some(weight)
}
