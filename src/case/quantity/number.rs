//! The number at the start of a quantity, as people type it.

use crate::InputError;

/// A decimal number, kept as text so that a change of unit by a power of ten rounds only once.
#[derive(Debug)]
pub(super) struct Decimal {
    mantissa: String,
    exponent: i32,
}

impl Decimal {
    /// The number times ten to the `power`.
    pub fn shifted(&self, power: i32) -> f64 {
        let exponent = self.exponent.saturating_add(power);
        format!("{}e{exponent}", self.mantissa).parse().unwrap_or(f64::NAN)
    }
}

/// Puts typographic signs into ASCII: `3×10⁻¹⁰ m²` becomes `3*10^-10 m^2`.
pub(crate) fn plain(text: &str) -> String {
    const RAISED: &str = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺";
    let mut plain = String::with_capacity(text.len());
    let mut was_raised = false;
    for sign in text.chars() {
        let raised = RAISED.chars().zip("0123456789-+".chars()).find(|pair| pair.0 == sign);
        if raised.is_some() && !was_raised {
            plain.push('^');
        }
        was_raised = raised.is_some();
        match raised.map_or(sign, |pair| pair.1) {
            '−' | '–' | '‐' | '‑' => plain.push('-'),
            '·' | '⋅' | '∙' | '•' | '×' => plain.push('*'),
            'µ' | 'μ' => plain.push('u'),
            'º' | '˚' => plain.push('°'),
            '℃' => plain.push_str("°C"),
            '℉' => plain.push_str("°F"),
            '\u{212a}' => plain.push('K'),
            'ℓ' => plain.push('L'),
            '’' => plain.push('\''),
            '″' | '”' => plain.push('"'),
            '∕' | '⁄' => plain.push('/'),
            '\u{200b}' | '\u{feff}' => {}
            wide @ '！'..='～' => plain.extend(char::from_u32(wide as u32 - 0xfee0)),
            space if space.is_whitespace() => plain.push(' '),
            other => plain.push(other),
        }
    }
    plain.trim().to_owned()
}

/// Splits [`plain`] text into its number and what follows; `None` if it starts with no number.
pub(super) fn split(text: &str) -> Result<Option<(Decimal, &str)>, InputError> {
    let (sign, unsigned) = text.strip_prefix('-').map_or(("", text), |rest| ("-", rest));
    let unsigned = if sign.is_empty() { text.strip_prefix('+').unwrap_or(text) } else { unsigned };
    let (digits, rest) = unsigned.split_at(mantissa_length(unsigned.as_bytes()));
    if !digits.bytes().any(|byte| byte.is_ascii_digit()) {
        return Ok(None);
    }
    let (digits, (exponent, rest)) = match rest.strip_prefix('^').and_then(leading_integer) {
        Some(power) if digits == "10" => ("1", power),
        _ => (digits, leading_exponent(rest).unwrap_or((0, rest))),
    };
    let mantissa = format!("{sign}{}", with_decimal_point(digits)?);
    Ok(Some((Decimal { mantissa, exponent }, rest.trim_start())))
}

/// How far digits and their separators run. A space counts only before a group of three digits.
fn mantissa_length(text: &[u8]) -> usize {
    let digits_from = |at: usize| text[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let belongs = |&at: &usize| match text[at] {
        b'0'..=b'9' | b'.' | b',' => true,
        b' ' | b'\'' | b'_' => at > 0 && digits_from(at + 1) == 3,
        _ => false,
    };
    (0..text.len()).take_while(belongs).count()
}

/// Reads `e-10` or `*10^-10`.
fn leading_exponent(text: &str) -> Option<(i32, &str)> {
    let times_ten = || text.trim_start().strip_prefix(['*', 'x'])?.trim_start().strip_prefix("10^");
    leading_integer(text.strip_prefix(['e', 'E']).or_else(times_ten)?)
}

fn leading_integer(text: &str) -> Option<(i32, &str)> {
    let unsigned = text.strip_prefix(['-', '+']).unwrap_or(text);
    let rest = unsigned.trim_start_matches(|sign: char| sign.is_ascii_digit());
    Some((text[..text.len() - rest.len()].parse().ok()?, rest))
}

/// Drops the separators of thousands, and makes a decimal comma a point.
fn with_decimal_point(digits: &str) -> Result<String, InputError> {
    let last_mark = digits.rfind(['.', ',']);
    let point = last_mark.filter(|&at| !digits[..at].contains(&digits[at..=at]));
    let (whole, fraction) = point.map_or((digits, ""), |at| (&digits[..at], &digits[at + 1..]));
    let groups: Vec<&str> = whole.split(['.', ',', ' ', '\'', '_']).collect();
    let leads_thousands = (1..=3).contains(&groups[0].len()) && !groups[0].starts_with('0');
    let comma = point.is_some_and(|at| digits[at..].starts_with(','));
    if comma && groups.len() == 1 && leads_thousands && fraction.len() == 3 {
        return Err(InputError::new(
            format!("the comma in {digits} could be a decimal comma or mark thousands"),
            format!("write {whole}.{fraction} or {whole}{fraction}"),
        ));
    }
    if groups.len() > 1 && !(leads_thousands && groups[1..].iter().all(|group| group.len() == 3)) {
        return Err(InputError::new(
            format!("{digits} is not a number"),
            "write it with one decimal point and no other marks, as in 1234.5",
        ));
    }
    Ok(format!("0{}.{}0", groups.concat(), fraction.replace([' ', '\'', '_'], "")))
}
