//! The way from the panels to the state.
//!
//! A panel can only read the session. What it wants changed, it queues as an [`Action`].

use super::session::Session;
use super::state::State;
use super::state::actions::{Action, Edit};

/// The actions that a panel asks for, in their order.
#[derive(Default)]
pub(super) struct Actions(Vec<Action>);

impl Actions {
    /// Queues what a key could also do.
    pub fn push(&mut self, action: Action) {
        self.0.push(action);
    }

    /// Queues an edit.
    pub fn edit(&mut self, edit: Edit) {
        self.push(Action::Edit(edit));
    }
}

/// Shows panels one by one, and applies the actions of each before the next.
///
/// So a drag or a new size of the canvas reaches the overlays and the picture in the same redraw.
pub(super) struct Dispatcher<'a> {
    session: &'a mut Session,
}

impl<'a> Dispatcher<'a> {
    /// For one redraw.
    pub fn new(session: &'a mut Session) -> Self {
        Self { session }
    }

    /// The session, with all actions so far applied.
    pub fn session(&self) -> &Session {
        self.session
    }

    /// The session's state.
    pub fn state(&self) -> &State {
        &self.session.state
    }

    /// Shows a panel, and then applies what it asked for.
    pub fn show(&mut self, panel: impl FnOnce(&Session, &mut Actions)) {
        let mut actions = Actions::default();
        panel(self.session, &mut actions);
        for action in actions.0 {
            self.session.state.apply(action);
        }
    }

    /// Applies one edit at once.
    pub fn edit(&mut self, edit: Edit) {
        self.session.state.apply(Action::Edit(edit));
    }
}
