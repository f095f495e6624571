use semlens_ide::{Call, call_at, render};
use tower_lsp::lsp_types::{
    Documentation, ParameterInformation, ParameterLabel, Position, SignatureHelp, SignatureHelpOptions,
    SignatureInformation,
};

use super::Context;

/// Arguments are set apart by spaces, so each of those may start one.
pub fn options() -> SignatureHelpOptions {
    SignatureHelpOptions { trigger_characters: Some(vec![" ".into()]), ..Default::default() }
}

pub fn signature_help(context: &Context, position: Position) -> Option<SignatureHelp> {
    let Call { label, params, active } =
        call_at(context.snapshot.analysis.source(), context.snapshot.text.offset(position))?;
    // No two parameters have one name, so the text of each finds it, for a client that takes no offsets too.
    let parameters = params.into_iter().map(|(bytes, role)| ParameterInformation {
        label: ParameterLabel::Simple(render::one_line(&label[bytes])),
        documentation: Some(Documentation::String(role.into())),
    });
    let signature = SignatureInformation {
        label: render::one_line(&label),
        documentation: None,
        parameters: Some(parameters.collect()),
        active_parameter: None,
    };
    Some(SignatureHelp {
        signatures: vec![signature],
        active_signature: Some(0),
        active_parameter: Some(active as u32),
    })
}
