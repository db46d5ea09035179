#![no_main]

use mulrf_core::read::{Format, text};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(decoded) = text::decode(bytes, 1 << 16) {
        mulrf_fuzz::read(&decoded.text, Format::Newick);
    }
});
