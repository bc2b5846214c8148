//! Pictures that renderers stream to us, over tev's protocol.

mod live;
pub(crate) mod packet;
mod server;

pub(super) use live::LivePicture;
pub(super) use server::Server;
