//! How a run is to be done, and which partition holds which process.

mod placement;
mod settings;
mod ties;

pub(crate) use placement::Layout;
pub use placement::Placement;
pub use settings::Mode;
pub(crate) use settings::{DigestWish, Settings, cores};
pub(crate) use ties::Ties;
