mod broken;
mod lifetime;
mod protocol;
mod support;
mod working;
