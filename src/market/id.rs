//! Ids of securities, indices and steps, as types that cannot be compared with or given for one another.

use std::borrow::Borrow;
use std::fmt;
use std::ops::Deref;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// What a lookup by `Id` accepts: that kind of id, or text as a file or a user gave it.
pub trait AsId<Id> {
    fn as_id(&self) -> &str;
}

impl<Id> AsId<Id> for str {
    fn as_id(&self) -> &str {
        self
    }
}

impl<Id> AsId<Id> for String {
    fn as_id(&self) -> &str {
        self
    }
}

impl<Id, T: AsId<Id> + ?Sized> AsId<Id> for &T {
    fn as_id(&self) -> &str {
        (**self).as_id()
    }
}

macro_rules! id_type {
    ($(#[$doc:meta])* $name:ident) => {
        $(#[$doc])*
        #[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
        #[serde(from = "String", into = "String")]
        pub struct $name(Arc<str>);

        impl $name {
            pub fn as_str(&self) -> &str {
                &self.0
            }
        }

        impl AsId<$name> for $name {
            fn as_id(&self) -> &str {
                self
            }
        }

        impl Deref for $name {
            type Target = str;

            fn deref(&self) -> &str {
                &self.0
            }
        }

        impl AsRef<str> for $name {
            fn as_ref(&self) -> &str {
                self
            }
        }

        impl Borrow<str> for $name {
            fn borrow(&self) -> &str {
                self
            }
        }

        id_type!(@from $name: &str, String, Arc<str>);
        id_type!(@eq $name: str, &str, String);

        impl From<&$name> for $name {
            fn from(id: &$name) -> Self {
                id.clone()
            }
        }

        impl From<$name> for String {
            fn from(id: $name) -> Self {
                id.as_str().into()
            }
        }

        impl From<&$name> for String {
            fn from(id: &$name) -> Self {
                id.as_str().into()
            }
        }

        impl fmt::Display for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Display::fmt(&self.0, f)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                fmt::Debug::fmt(&self.0, f)
            }
        }
    };
    (@from $name:ident: $($text:ty),+) => {$(
        impl From<$text> for $name {
            fn from(text: $text) -> Self {
                Self(text.into())
            }
        }
    )+};
    (@eq $name:ident: $($text:ty),+) => {$(
        impl PartialEq<$text> for $name {
            fn eq(&self, text: &$text) -> bool {
                self.0[..] == text[..]
            }
        }

        impl PartialEq<$name> for $text {
            fn eq(&self, id: &$name) -> bool {
                id == self
            }
        }
    )+};
}

id_type! {
    /// A security's id, as its snapshot or price file has it.
    SecurityId
}

id_type! {
    /// An index's id, in lower case.
    IndexId
}

id_type! {
    /// A step's id, which is unique within its index.
    StepId
}
