//! Edges gathered by the node that they will make.

use super::graph::Edge;

/// Lists of edges under small numbers as keys. They stay in the order in which their keys first came, since the keys'
/// own order depends on earlier sentences.
#[derive(Default)]
pub(super) struct Groups {
    /// For each key, its place in `keys`, which is stale unless that place holds the key.
    places: Vec<u32>,
    keys: Vec<u32>,
    /// The lists past those of `keys` are spare.
    lists: Vec<Vec<Edge>>,
}

impl Groups {
    #[inline(always)]
    pub fn clear(&mut self) {
        self.keys.clear();
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.keys.len()
    }

    /// The key and the edges of the group at this place.
    #[inline(always)]
    pub fn get(&self, place: usize) -> (u32, &[Edge]) {
        (self.keys[place], &self.lists[place])
    }

    /// The edges of `key`, which gets a group if it has none.
    #[inline(always)]
    pub fn of(&mut self, key: u32) -> &mut Vec<Edge> {
        if self.places.len() <= key as usize {
            self.places.resize(2 * key as usize + 64, u32::MAX);
        }
        let place = &mut self.places[key as usize];
        if self.keys.get(*place as usize) != Some(&key) {
            *place = self.keys.len() as u32;
            self.keys.push(key);
            match self.lists.get_mut(*place as usize) {
                Some(list) => list.clear(),
                None => self.lists.push(Vec::new()),
            }
        }
        &mut self.lists[*place as usize]
    }
}
