//! Bytes to text: gzip, byte-order marks, UTF-16 and Windows-1252, within a size limit.

use std::borrow::Cow;
use std::fmt;
use std::io::{self, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use flate2::bufread::GzDecoder;

pub const MAX_BYTES: u64 = 4 << 30;
pub const TOO_LARGE: &str = "the input is over the limit of 4 GiB of decompressed text; remove branch lengths and comments, or use fewer trees";
/// Larger gzip contents are measured before any more memory is spent on them.
const TRUSTED_BYTES: u64 = 256 << 20;

#[derive(Debug, PartialEq)]
pub enum TextError {
    TooLarge,
    OutOfMemory,
    BrokenGzip(String),
    /// An archive, or compressed data other than gzip: zip, bzip2, xz, tar or zstd.
    Packed(&'static str),
    Binary,
    Malformed(&'static str),
    /// Partly UTF-8, and partly not, first in this line.
    Mixed(usize),
}

impl fmt::Display for TextError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::TooLarge => f.write_str(TOO_LARGE),
            Self::OutOfMemory => {
                write!(f, "the decompressed text does not fit in memory; use fewer trees")
            }
            Self::BrokenGzip(cause) => {
                write!(
                    f,
                    "the gzip data is damaged or cut short ({cause}); copy or compress the file again"
                )
            }
            Self::Packed(kind) => {
                write!(f, "this is {kind} data, which cannot be read here; unpack it first")
            }
            Self::Mixed(line) => write!(
                f,
                "line {line} is not UTF-8 though other parts are, so one name could be read as two; save it all as UTF-8"
            ),
            Self::Binary => write!(f, "this is binary data, not text; save it as plain UTF-8 text"),
            Self::Malformed(encoding) => {
                write!(f, "this is not valid {encoding}; save it again as UTF-8")
            }
        }
    }
}

pub struct Decoded<'a> {
    pub text: Cow<'a, str>,
    /// The bytes were not Unicode, and were read as Windows-1252.
    pub guessed: bool,
}

/// Reads one gzip member after another. Zero bytes may pad them, as on a tape.
struct GzipMembers<'a>(GzDecoder<&'a [u8]>);

impl Read for GzipMembers<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let (count, rest) = (self.0.read(buffer)?, *self.0.get_ref());
            if count > 0 || buffer.is_empty() {
                return Ok(count);
            }
            let Some(next) = rest.iter().position(|&byte| byte != 0) else { return Ok(0) };
            self.0 = GzDecoder::new(&rest[next..]);
        }
    }
}

fn inflate(bytes: &[u8], limit: u64) -> Result<Vec<u8>, TextError> {
    let broken = |error: io::Error| TextError::BrokenGzip(error.to_string());
    // The trailer gives the size of the last member, modulo 2^32: a hint only.
    let hint = bytes.last_chunk().map_or(0, |&size| u64::from(u32::from_le_bytes(size)));
    let mut data = Vec::with_capacity(hint.min(TRUSTED_BYTES) as usize + 1);
    let mut decoder = GzipMembers(GzDecoder::new(bytes));
    let trusted = TRUSTED_BYTES.min(limit);
    decoder.by_ref().take(trusted + 1).read_to_end(&mut data).map_err(broken)?;
    if data.len() as u64 > trusted {
        let size =
            io::copy(&mut GzipMembers(GzDecoder::new(bytes)).take(limit + 1), &mut io::sink());
        let size =
            Some(size.map_err(broken)?).filter(|&size| size <= limit).ok_or(TextError::TooLarge)?;
        data.try_reserve_exact(size as usize - data.len() + 1)
            .map_err(|_| TextError::OutOfMemory)?;
        decoder.read_to_end(&mut data).map_err(broken)?;
    }
    Ok(data)
}

/// The oldest tars, and those that start with a volume's label, have no mark but their checksum.
fn is_tar_header(block: &[u8; 512]) -> bool {
    let field = 148..156;
    let counted =
        block.iter().enumerate().map(|(at, &b)| if field.contains(&at) { b' ' } else { b });
    let sum: u32 = counted.map(u32::from).sum();
    let stated = std::str::from_utf8(&block[field]).map(|text| text.trim_matches([' ', '\0']));
    block.contains(&0) && stated.is_ok_and(|digits| u32::from_str_radix(digits, 8) == Ok(sum))
}

/// Without a mark, UTF-16 shows in the zero bytes that accompany ASCII characters.
fn wide_encoding(bytes: &[u8]) -> Option<&'static Encoding> {
    let head = &bytes[..bytes.len().min(512)];
    let zeros =
        |start: usize| head.iter().skip(start).step_by(2).filter(|&&byte| byte == 0).count();
    let mostly = |many: usize, few: usize| 6 * many > head.len() && 8 * few < many;
    let (even, odd) = (zeros(0), zeros(1));
    mostly(odd, even).then_some(UTF_16LE).or(mostly(even, odd).then_some(UTF_16BE))
}

/// Text that is not UTF-8 is taken for Windows-1252, unless part of it plainly is UTF-8.
fn legacy(bytes: &[u8]) -> Result<String, TextError> {
    if bytes.contains(&0) {
        return Err(TextError::Binary);
    }
    if bytes.utf8_chunks().any(|chunk| !chunk.valid().is_ascii()) {
        let before = bytes.utf8_chunks().next().map_or("", |chunk| chunk.valid());
        return Err(TextError::Mixed(before.matches('\n').count() + 1));
    }
    Ok(WINDOWS_1252.decode_without_bom_handling(bytes).0.into_owned())
}

/// Decodes a file's contents, refusing more than `limit` bytes of text.
pub fn decode(bytes: &[u8], limit: u64) -> Result<Decoded<'_>, TextError> {
    let gzip = bytes.starts_with(b"\x1f\x8b");
    let bytes = if gzip { Cow::Owned(inflate(bytes, limit)?) } else { Cow::Borrowed(bytes) };
    if bytes.len() as u64 > limit {
        return Err(TextError::TooLarge);
    }
    let archives: [(usize, &[u8], _); 6] = [
        (0, b"PK\x03\x04", "zip"),
        (4, b"1AY&SY", "bzip2"),
        // A first stream that is empty.
        (4, b"\x17rE8P\x90", "bzip2"),
        (0, b"\xfd7zXZ", "xz"),
        (0, b"\x28\xb5\x2f\xfd", "zstd"),
        (257, b"ustar", "tar"),
    ];
    for (at, mark, kind) in archives {
        if bytes.get(at..).is_some_and(|rest| rest.starts_with(mark)) {
            return Err(TextError::Packed(kind));
        }
    }
    if bytes.first_chunk().is_some_and(is_tar_header) {
        return Err(TextError::Packed("tar"));
    }
    let declared = Encoding::for_bom(&bytes).or_else(|| Some((wide_encoding(&bytes)?, 0)));
    let (text, guessed) = match (declared, bytes) {
        (Some((encoding, mark)), bytes) => {
            let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
            (text.ok_or(TextError::Malformed(encoding.name()))?.into_owned().into(), false)
        }
        (None, Cow::Borrowed(bytes)) => match std::str::from_utf8(bytes) {
            Ok(text) => (Cow::Borrowed(text), false),
            Err(_) => (legacy(bytes)?.into(), true),
        },
        (None, Cow::Owned(bytes)) => match String::from_utf8(bytes) {
            Ok(text) => (text.into(), false),
            Err(error) => (legacy(error.as_bytes())?.into(), true),
        },
    };
    match memchr::memchr(0, text.as_bytes()) {
        Some(_) => Err(TextError::Binary),
        None => Ok(Decoded { text, guessed }),
    }
}
