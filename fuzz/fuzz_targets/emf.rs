#![no_main]

libfuzzer_sys::fuzz_target!(|text: &str| mulrf_fuzz::read(text, mulrf_core::read::Format::Emf));
