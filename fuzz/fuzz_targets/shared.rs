use mulrf_core::read::{Forest, Format, Keep, node_numbers, repeated_genes};
use mulrf_core::{Criterion, Families, Problem};

/// Any text gives an error that can be shown, or trees that the next stage accepts.
pub fn read(text: &str, format: Format) {
    Format::of(text);
    _ = Forest::parse(text, format, "S", Keep::Lengths, Some(1));
    let detailed = Forest::parse(text, format, "S", Keep::Details, None);
    match Forest::parse(text, format, "S", Keep::Lengths, None) {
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
            repeated_genes::repeats(&forest, &(0..signs.len()).collect::<Vec<_>>());
            let (n_species, weights) =
                (forest.labels.in_order().len(), vec![1.0; as_written.len()]);
            let families = Families { n_species, trees: forest.trees, weights };
            Problem::new(&families, Criterion { decompose: true, ..Criterion::default() });
        }
    }
}
