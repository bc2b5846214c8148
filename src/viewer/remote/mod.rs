//! Pictures that renderers stream to us, over tev's protocol.

mod account;
mod from_file;
mod live;
pub(crate) mod packet;
mod server;

pub(super) use account::Account;
pub(super) use live::LivePicture;
pub(super) use server::{Announcement, Delivery, Message, Server};
