//! Cost against the size of the grammar: the same sentences under grammars read off more and more trees.

use std::path::Path;

use super::Study;
use super::fits::{Costs, Fit};
use super::measure::Point;
use crate::corpus::Chunk;
use crate::error::Result;
use crate::grammar::Status;
use crate::report::{Record, Table};
use crate::study::Training;

pub(super) fn fit(study: &Study, training: &Training, sample: &Chunk, points_file: &Path) -> Result<Vec<Fit>> {
    let parts = training
        .sizes(9, 1.6)
        .into_iter()
        .filter_map(|trees| Some((trees, training.part(study.grammar.formalism, trees)?)));
    let grammars: Vec<_> = parts.collect();
    let record = |trees: usize, size: usize, sentences: usize, mean: &Point| {
        let record = Record::default()
            .value("engine", mean.engine)
            .value("trees", trees)
            .value("size", size)
            .value("sentences", sentences);
        ["items", "steps", "micros"]
            .into_iter()
            .zip(mean.costs)
            .fold(record, |record, (column, cost)| record.decimal(column, cost))
    };
    let (mut table, mut fits) = (Table::create(points_file, record(0, 0, 0, &Point::default()))?, Vec::new());
    for &engine in &study.engines {
        let mut runs = vec![Vec::new(); grammars.len()];
        for ((_, grammar), points) in grammars.iter().zip(&mut runs) {
            study.measure(grammar, engine, [Ok(sample.clone())].into_iter(), |point| {
                points.push(point);
                Ok(())
            })?;
        }
        // Only the sentences that every grammar parses to the end can be compared.
        let is_whole =
            |point: &Point| !point.is_cut && matches!(point.status, Some(Status::Accepted | Status::Rejected));
        let common: Vec<usize> = (0..runs.first().map_or(0, Vec::len))
            .filter(|&at| runs.iter().all(|points| points.get(at).is_some_and(is_whole)))
            .collect();
        let mut costs = Costs::default();
        for ((trees, grammar), points) in grammars.iter().zip(&runs).filter(|_| !common.is_empty()) {
            let mut mean = points[common[0]].clone();
            mean.costs = std::array::from_fn(|measure| {
                common.iter().map(|&at| points[at].costs[measure]).sum::<f64>() / common.len() as f64
            });
            let size = grammar.grammar.bound().size().unwrap_or(grammar.grammar.size().symbols);
            costs.add(size as f64, &mean);
            table.add(&record(*trees, size, common.len(), &mean))?;
        }
        fits.extend(costs.fit(engine, study.grammar.grammar.bound().size_exponents, study.seed));
    }
    table.finish().map(|()| fits)
}
