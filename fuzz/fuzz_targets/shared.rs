use mulrf_core::read::roster::Roster;
use mulrf_core::read::{
    Fields, Forest, Format, Keep, Reading, SpeciesRule, map_groups, node_numbers, repeated_genes,
};
use mulrf_core::reduce::cut::Cuts;
use mulrf_core::{Control, Criterion, Families, Problem};

/// Any text gives an error that can be shown, or trees that the next stage accepts.
pub fn read(text: &str, format: Format) {
    Format::of(text);
    let parse = |reading| Forest::parse(text, format, reading, &Control::default());
    let fields = Fields { first: 1, last: 2, separator: "_".into() };
    let (rule, roster) =
        (SpeciesRule::Fields(fields.clone()), Roster::new(Some(fields), true, false));
    let (rule, roster) = (Some(&rule), Some(&roster));
    _ = parse(Reading { part: Some(1), rule, roster, ..Reading::keeping(Keep::Lengths) });
    let detailed = parse(Reading::keeping(Keep::Details));
    match parse(Reading::keeping(Keep::Lengths)) {
        Err(error) => {
            assert!(error.describe(text).starts_with("tree "));
            assert_eq!(detailed.err(), Some(error));
        }
        Ok(forest) => {
            let as_written = detailed.expect("details change nothing").trees;
            assert!(
                as_written
                    .iter()
                    .map(|t| t.unrooted().parent)
                    .eq(forest.trees.iter().map(|t| t.parent.clone()))
            );
            let signs: Vec<_> = forest.notes.iter().map(|notes| notes.signs).collect();
            node_numbers::judge(&signs, std::slice::from_ref(&(0..signs.len())));
            for is_by_column in [false, true] {
                map_groups::group(&forest.labels, text, is_by_column);
            }
            let samples: Vec<_> = forest.notes.iter().map(|notes| &notes.gene_sample).collect();
            repeated_genes::repeats(&samples, &(0..signs.len()).collect::<Vec<_>>());
            let (n_species, weights) = (forest.labels.count(), vec![1.0; as_written.len()]);
            let families = Families { n_species, trees: forest.trees, weights };
            let cuts = Cuts::new(&families, &Control::default());
            Problem::new(&families, Criterion { cuts: Some(&cuts), ..Criterion::default() });
        }
    }
}
