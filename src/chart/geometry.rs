//! Positions and rectangles, in points. `x` grows to the right and `y` downwards.

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f32,
    pub y: f32,
}

pub const fn point(x: f32, y: f32) -> Point {
    Point { x, y }
}

impl Point {
    pub fn moved(self, right: f32, down: f32) -> Self {
        point(self.x + right, self.y + down)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Size {
    pub width: f32,
    pub height: f32,
}

/// A place on a rectangle, as shares of its width and height from its top left corner.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Anchor(f32, f32);

impl Anchor {
    pub const LEFT_TOP: Self = Self(0.0, 0.0);
    pub const CENTRE_TOP: Self = Self(0.5, 0.0);
    pub const RIGHT_TOP: Self = Self(1.0, 0.0);
    pub const LEFT_CENTRE: Self = Self(0.0, 0.5);
    pub const CENTRE: Self = Self(0.5, 0.5);
    pub const RIGHT_CENTRE: Self = Self(1.0, 0.5);
    pub const LEFT_BOTTOM: Self = Self(0.0, 1.0);
    pub const CENTRE_BOTTOM: Self = Self(0.5, 1.0);
    pub const RIGHT_BOTTOM: Self = Self(1.0, 1.0);
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rect {
    pub left: f32,
    pub top: f32,
    pub right: f32,
    pub bottom: f32,
}

impl Rect {
    /// Returns the rectangle with these opposite corners.
    pub fn between(a: Point, b: Point) -> Self {
        Self { left: a.x.min(b.x), top: a.y.min(b.y), right: a.x.max(b.x), bottom: a.y.max(b.y) }
    }

    /// Returns the rectangle of this size whose `anchor` is at `at`.
    pub fn anchored(anchor: Anchor, at: Point, size: Size) -> Self {
        let corner = at.moved(-anchor.0 * size.width, -anchor.1 * size.height);
        Self::between(corner, corner.moved(size.width, size.height))
    }

    /// Returns the square that encloses a circle.
    pub fn around(centre: Point, radius: f32) -> Self {
        Self::between(centre, centre).grown(radius, radius)
    }

    pub fn width(self) -> f32 {
        self.right - self.left
    }

    pub fn height(self) -> f32 {
        self.bottom - self.top
    }

    pub fn size(self) -> Size {
        Size { width: self.width(), height: self.height() }
    }

    pub fn at(self, anchor: Anchor) -> Point {
        point(self.left + anchor.0 * self.width(), self.top + anchor.1 * self.height())
    }

    /// Returns the corners, clockwise from the top left.
    pub fn corners(self) -> [Point; 4] {
        [Anchor::LEFT_TOP, Anchor::RIGHT_TOP, Anchor::RIGHT_BOTTOM, Anchor::LEFT_BOTTOM].map(|corner| self.at(corner))
    }

    pub fn moved(self, right: f32, down: f32) -> Self {
        Self { left: self.left + right, top: self.top + down, right: self.right + right, bottom: self.bottom + down }
    }

    /// Returns the rectangle with each side moved outwards, or inwards by a negative length.
    pub fn grown(self, across: f32, down: f32) -> Self {
        Self { left: self.left - across, top: self.top - down, right: self.right + across, bottom: self.bottom + down }
    }

    /// Returns the rectangle moved sideways just far enough to lie within `bounds`.
    pub fn slid_into(self, bounds: Self) -> Self {
        self.moved((bounds.right - self.right).min(0.0).max(bounds.left - self.left), 0.0)
    }

    /// Returns whether `other` is inside, allowing for rounding.
    pub fn encloses(self, other: Self) -> bool {
        let outer = self.grown(0.01, 0.01);
        outer.left <= other.left && other.right <= outer.right && outer.top <= other.top && other.bottom <= outer.bottom
    }

    /// Returns whether the two share more than an edge.
    pub fn overlaps(self, other: Self) -> bool {
        self.left < other.right && other.left < self.right && self.top < other.bottom && other.top < self.bottom
    }
}
