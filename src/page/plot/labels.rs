//! Finds a free place for the label of each point.

/// A rectangle in the picture.
#[derive(Clone, Copy, Debug)]
pub(super) struct Area {
    pub left: f64,
    pub top: f64,
    pub right: f64,
    pub bottom: f64,
}

impl Area {
    pub fn around((x, y): (f64, f64), width: f64, height: f64) -> Self {
        Self { left: x - width / 2.0, top: y - height / 2.0, right: x + width / 2.0, bottom: y + height / 2.0 }
    }

    fn overlap(self, other: Self) -> f64 {
        let across = self.right.min(other.right) - self.left.max(other.left);
        let down = self.bottom.min(other.bottom) - self.top.max(other.top);
        across.max(0.0) * down.max(0.0)
    }

    /// Its point that is nearest to this one.
    pub fn nearest(self, (x, y): (f64, f64)) -> (f64, f64) {
        (x.clamp(self.left, self.right), y.clamp(self.top, self.bottom))
    }
}

/// The part of a plot that labels may use, and what already stands in it.
pub(super) struct Canvas {
    pub frame: Area,
    /// Each with what it costs to cover one square pixel of it.
    pub taken: Vec<(Area, f64)>,
}

impl Canvas {
    /// Takes the place near `point` where a label of this size hides least.
    pub fn place(&mut self, point: (f64, f64), width: f64, height: f64) -> Area {
        let candidate = |(gap, turn): (f64, u8)| {
            let (down, across) = (f64::from(turn) * std::f64::consts::TAU / 12.0).sin_cos();
            let reach = |toward: f64, size: f64| toward * gap + (1.8 * toward).clamp(-1.0, 1.0) * size / 2.0;
            let area = Area::around((point.0 + reach(across, width), point.1 + reach(down, height)), width, height);
            let hidden: f64 = self.taken.iter().map(|&(other, cost)| cost * area.overlap(other)).sum();
            (hidden + 9.0 * (width * height - area.overlap(self.frame)) + 1.5 * gap, area)
        };
        let places =
            [6.0, 14.0, 24.0, 36.0, 50.0, 66.0, 84.0].into_iter().flat_map(|gap| (0..12).map(move |turn| (gap, turn)));
        let best = places.map(candidate).min_by(|a, b| a.0.total_cmp(&b.0)).map_or(self.frame, |best| best.1);
        self.taken.push((best, 9.0));
        best
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn labels_of_one_point_in_a_corner_stay_apart_and_in_the_frame() {
        let mut canvas = Canvas { frame: Area::around((200.0, 200.0), 400.0, 400.0), taken: Vec::new() };
        let areas = [(); 3].map(|()| canvas.place((5.0, 5.0), 40.0, 12.0));
        assert!(areas.iter().all(|area| area.overlap(canvas.frame) > 470.0), "{areas:?}");
        assert!([(0, 1), (0, 2), (1, 2)].iter().all(|&(a, b)| areas[a].overlap(areas[b]) < 10.0), "{areas:?}");
    }
}
