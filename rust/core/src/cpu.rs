//! Running a hot loop with the instructions of this processor, which a portable build cannot assume.

/// Runs `work`, compiled a second time for AVX2 and bit counts where those exist. Only what is
/// inlined into it gains. Both versions give the same bits, since neither fuses or reorders a sum.
#[inline(always)]
pub(crate) fn tuned<T>(work: impl FnOnce() -> T) -> T {
    #[cfg(target_arch = "x86_64")]
    {
        #[target_feature(enable = "avx2,bmi1,bmi2,lzcnt,popcnt")]
        fn with_avx2<T>(work: impl FnOnce() -> T) -> T {
            work()
        }

        use std::arch::is_x86_feature_detected as has;
        if has!("avx2") && has!("bmi1") && has!("bmi2") && has!("lzcnt") && has!("popcnt") {
            // SAFETY: the processor has just been found to have each of these features.
            return unsafe { with_avx2(work) };
        }
    }
    work()
}
