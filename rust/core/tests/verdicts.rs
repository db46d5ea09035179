//! Each row of the two tables of verdicts in docs/event-tests.md, alone.

mod second_parent {
    use mulrf_core::assess::events::recipient::Recipient;
    use mulrf_core::assess::events::second_parent::{Evidence, SignalCause};

    /// A firm signal that fits no row but the last.
    const BARE: Evidence = Evidence {
        p_value: 1e-6,
        has_both_copies: false,
        is_named_by_lengths: false,
        recipient: None,
        n_nodes: 2,
        n_firm_nodes: 2,
        is_one_sided: false,
        has_own_place: true,
        ends_rootward: false,
        stands_alone: false,
        substitutions: Some(0.1),
    };
    const POLYPLOID: Evidence = Evidence { has_both_copies: true, ..BARE };
    const NAMED: Evidence = Evidence { is_named_by_lengths: true, ..BARE };
    const ALONE: Evidence = Evidence { stands_alone: true, ..BARE };
    const ONE_STEP: Evidence = Evidence { n_nodes: 1, n_firm_nodes: 1, is_one_sided: true, ..BARE };

    #[test]
    fn a_signal_within_the_shared_error_is_long_branches() {
        for evidence in [BARE, POLYPLOID, NAMED, ALONE, ONE_STEP] {
            assert_eq!(Evidence { p_value: 0.02, ..evidence }.verdict(), SignalCause::LongBranches);
        }
    }

    #[test]
    fn so_is_one_of_topologies_alone_with_too_few_firm_nodes() {
        assert_eq!(Evidence { n_firm_nodes: 1, ..ALONE }.verdict(), SignalCause::LongBranches);
        assert_eq!(Evidence { n_firm_nodes: 0, ..ONE_STEP }.verdict(), SignalCause::LongBranches);
        assert_eq!(Evidence { n_firm_nodes: 0, ..POLYPLOID }.verdict(), SignalCause::Allopolyploid);
    }

    #[test]
    fn a_clade_that_no_family_keeps_at_its_place_is_misplaced() {
        assert_eq!(Evidence { has_own_place: false, ..ALONE }.verdict(), SignalCause::Misplaced);
    }

    #[test]
    fn distant_lineages_do_not_cross() {
        for evidence in [POLYPLOID, NAMED, ALONE, ONE_STEP] {
            assert_eq!(
                Evidence { substitutions: Some(1.2), ..evidence }.verdict(),
                SignalCause::TooFar
            );
            assert!(Evidence { substitutions: None, ..evidence }.verdict().is_event());
        }
    }

    #[test]
    fn both_parents_copies_make_an_allopolyploid() {
        assert_eq!(POLYPLOID.verdict(), SignalCause::Allopolyploid);
        assert_eq!(
            Evidence { has_both_copies: true, ..NAMED }.verdict(),
            SignalCause::Allopolyploid
        );
    }

    #[test]
    fn a_clade_that_the_lengths_name_is_a_hybrid() {
        assert_eq!(NAMED.verdict(), SignalCause::Hybrid);
    }

    #[test]
    fn so_is_one_whose_signal_rests_on_no_other_unless_the_lengths_point_elsewhere() {
        assert_eq!(ALONE.verdict(), SignalCause::Hybrid);
        let toward = Evidence { recipient: Some(Recipient::Toward), ..ALONE };
        assert_eq!(toward.verdict(), SignalCause::UnknownDirection);
    }

    #[test]
    fn one_plain_step_away_from_the_root_is_gene_flow() {
        assert_eq!(ONE_STEP.verdict(), SignalCause::GeneFlow);
    }

    #[test]
    fn anything_else_has_an_unknown_direction() {
        let others = [
            BARE,
            Evidence { ends_rootward: true, ..ONE_STEP },
            Evidence { is_one_sided: false, ..ONE_STEP },
            Evidence { recipient: Some(Recipient::Neither), ..ONE_STEP },
        ];
        assert_eq!(others.map(|evidence| evidence.verdict()), [SignalCause::UnknownDirection; 4]);
    }
}

mod doubling {
    use mulrf_core::assess::events::doublings::{Evidence, ExcessCause};

    const PLAIN: Evidence = Evidence {
        is_above_background: true,
        stands_out: true,
        retained: 0.5,
        expected: 0.1,
        unchanged: 0.0,
        p_value: 1e-6,
        p_values_of_two: [1.0; 2],
    };

    #[test]
    fn nothing_is_said_of_a_branch_near_the_background() {
        assert_eq!(Evidence { is_above_background: false, ..PLAIN }.verdict(), None);
        assert_eq!(Evidence { retained: 0.15, ..PLAIN }.verdict(), None);
        assert_eq!(Evidence { stands_out: false, p_value: 0.5, ..PLAIN }.verdict(), None);
    }

    #[test]
    fn unchanged_copies_may_be_isoforms() {
        assert_eq!(Evidence { unchanged: 0.5, ..PLAIN }.verdict(), Some(ExcessCause::Unchanged));
    }

    #[test]
    fn what_no_burst_gives_is_a_doubling() {
        assert_eq!(PLAIN.verdict(), Some(ExcessCause::Doubling));
        assert_eq!(Evidence { stands_out: false, ..PLAIN }.verdict(), Some(ExcessCause::Doubling));
    }

    #[test]
    fn anything_else_is_a_burst() {
        assert_eq!(Evidence { p_value: 0.5, ..PLAIN }.verdict(), Some(ExcessCause::Burst));
    }

    #[test]
    fn two_doublings_need_both_tests() {
        assert!(Evidence { p_values_of_two: [1e-3; 2], ..PLAIN }.shows_two());
        assert!(!Evidence { p_values_of_two: [1e-9, 0.5], ..PLAIN }.shows_two());
    }
}
