//! An editor with one open document. It keeps its own copy of the text, and answers the server as a real one would.

use std::ops::Range;

use serde_json::{Value, json};
use tower_lsp::lsp_types::Url;

use super::connection::Connection;
use crate::support::Project;

pub const STATUS: &str = "semlens/status";
pub const DIAGNOSTICS: &str = "textDocument/publishDiagnostics";

/// What a full-featured editor can do. Tests take from it or add to it.
pub fn capabilities() -> Value {
    json!({
        "workspace": {"applyEdit": true, "workspaceEdit": {"documentChanges": true}, "inlayHint": {"refreshSupport": true}},
        "textDocument": {
            "hover": {"contentFormat": ["markdown", "plaintext"]},
            "publishDiagnostics": {"relatedInformation": true, "versionSupport": true},
            "codeAction": {"codeActionLiteralSupport": {"codeActionKind": {"valueSet": ["quickfix", "source"]}}},
        },
        "window": {"workDoneProgress": true},
    })
}

pub struct Client<'a> {
    pub project: &'a Project,
    pub connection: Connection,
    /// The server's answer to `initialize`.
    pub offered: Value,
    pub uri: String,
    pub text: String,
    pub version: i64,
    /// Every notification and request of the server's so far.
    pub heard: Vec<Value>,
    /// The answer to `workspace/configuration`.
    pub configuration: Value,
    /// Requests with these methods are left for the test to answer. Questions to the user always are.
    pub unanswered: Vec<&'static str>,
    replies: Vec<Value>,
    requests: u64,
}

impl<'a> Client<'a> {
    /// With the usual capabilities and these initialization options, and the file open.
    pub fn open(project: &'a Project, file: &str, options: Value) -> Client<'a> {
        let mut client = Client::start(project, capabilities(), options);
        client.open_file(file);
        client
    }

    /// Trusted, with the file open and the first run over.
    #[track_caller]
    pub fn settled(project: &'a Project, file: &str) -> Client<'a> {
        let mut client = Client::open(project, file, json!({"trusted": true}));
        client.wait_for_run(0);
        client
    }

    pub fn start(project: &'a Project, capabilities: Value, options: Value) -> Client<'a> {
        let (mut client, mut options) = (Client::uninitialized(project), options);
        // Tests count the interpreter's starts, so only those that are about idle testing have it.
        options["idleRounds"] = json!(options["idleRounds"].as_u64().unwrap_or(0));
        let params = json!({"capabilities": capabilities, "initializationOptions": options});
        client.offered = client.request("initialize", params)["capabilities"].take();
        client.notify("initialized", json!({}));
        client
    }

    pub fn uninitialized(project: &'a Project) -> Client<'a> {
        Client {
            project,
            connection: Connection::start(project.command(&["lsp", "--stdio"])),
            offered: Value::Null,
            uri: String::new(),
            text: String::new(),
            version: 0,
            heard: Vec::new(),
            configuration: Value::Null,
            unanswered: vec!["window/showMessageRequest"],
            replies: Vec::new(),
            requests: 0,
        }
    }

    pub fn notify(&mut self, method: &str, params: Value) {
        self.connection.send(json!({"method": method, "params": params}));
    }

    /// Sends a request, and gives its id.
    pub fn ask(&mut self, method: &str, params: Value) -> Value {
        self.requests += 1;
        self.connection.send(json!({"id": self.requests, "method": method, "params": params}));
        json!(self.requests)
    }

    /// The whole reply to a request.
    #[track_caller]
    pub fn reply(&mut self, id: &Value) -> Value {
        loop {
            match self.replies.iter().position(|reply| reply["id"] == *id) {
                Some(place) => return self.replies.remove(place),
                None => self.listen(),
            }
        }
    }

    /// The result of a request that must succeed.
    #[track_caller]
    pub fn request(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(&id);
        assert!(reply.get("error").is_none(), "{method}: {reply}");
        reply["result"].take()
    }

    /// The error of a request that must fail.
    #[track_caller]
    pub fn refusal(&mut self, method: &str, params: Value) -> Value {
        let id = self.ask(method, params);
        let mut reply = self.reply(&id);
        assert!(reply.get("result").is_none(), "{method}: {reply}");
        reply["error"].take()
    }

    /// A request about the document, with these further parameters.
    #[track_caller]
    pub fn about(&mut self, method: &str, mut params: Value) -> Value {
        params["textDocument"] = json!({"uri": self.uri});
        self.request(method, params)
    }

    /// The first message with this method from place `since` in `heard` on, whose parameters pass a test.
    #[track_caller]
    pub fn wait_for(&mut self, since: usize, method: &str, test: impl Fn(&Value) -> bool) -> Value {
        for place in since.. {
            while self.heard.len() <= place {
                self.listen();
            }
            if self.heard[place]["method"] == method && test(&self.heard[place]["params"]) {
                return self.heard[place].clone();
            }
        }
        unreachable!()
    }

    /// The last status of the first run that is heard of from place `since` in `heard` on.
    #[track_caller]
    pub fn wait_for_run(&mut self, since: usize) -> Value {
        let first = self.wait_for(since, STATUS, |status| status["done"] == false);
        let since = since + self.heard[since..].iter().position(|message| *message == first).unwrap();
        self.wait_for(since, STATUS, |status| status["done"] == true)["params"].take()
    }

    /// Does something that starts a run, and gives the run's last status.
    #[track_caller]
    pub fn run(&mut self, cause: impl FnOnce(&mut Self)) -> Value {
        let since = self.heard.len();
        cause(self);
        self.wait_for_run(since)
    }

    /// The parameters of each message so far with this method.
    pub fn all(&self, method: &str) -> Vec<&Value> {
        self.heard.iter().filter(|message| message["method"] == method).map(|message| &message["params"]).collect()
    }

    /// The latest diagnostics, once there are some for this version.
    #[track_caller]
    pub fn diagnostics(&mut self) -> Vec<Value> {
        let (uri, version) = (self.uri.clone(), self.version);
        let is_current = |params: &Value| params["uri"] == uri && params["version"] == version;
        self.wait_for(0, DIAGNOSTICS, is_current);
        self.all(DIAGNOSTICS).into_iter().rfind(|it| is_current(it)).unwrap()["diagnostics"].as_array().unwrap().clone()
    }

    /// The errors and warnings among them.
    #[track_caller]
    pub fn problems(&mut self) -> Vec<Value> {
        self.diagnostics().into_iter().filter(|found| found["severity"].as_u64() <= Some(2)).collect()
    }

    #[track_caller]
    fn listen(&mut self) {
        let message = match self.connection.receive() {
            Ok(message) => message,
            Err(error) => {
                panic!("{error}; the last words were {:#?}", &self.heard[self.heard.len().saturating_sub(3)..])
            }
        };
        let Some(method) = message["method"].as_str() else { return self.replies.push(message) };
        if message.get("id").is_some() && !self.unanswered.contains(&method) {
            let result = match method {
                "workspace/configuration" => json!([self.configuration]),
                "workspace/applyEdit" => json!({"applied": true}),
                _ => Value::Null,
            };
            self.answer(&message, result);
        }
        self.heard.push(message);
    }

    pub fn answer(&mut self, request: &Value, result: Value) {
        self.connection.send(json!({"id": request["id"], "result": result}));
    }
}

/// The document.
impl Client<'_> {
    pub fn open_file(&mut self, file: &str) {
        self.open_text(Url::from_file_path(self.project.path(file)).unwrap().as_str(), &self.project.read(file));
    }

    pub fn open_text(&mut self, uri: &str, text: &str) {
        (self.uri, self.text, self.version) = (uri.into(), text.into(), self.version + 1);
        let item = json!({"uri": uri, "languageId": "semgus", "version": self.version, "text": text});
        self.notify("textDocument/didOpen", json!({"textDocument": item}));
    }

    pub fn close(&mut self) {
        self.notify("textDocument/didClose", json!({"textDocument": {"uri": self.uri}}));
    }

    pub fn save(&mut self) {
        std::fs::write(Url::parse(&self.uri).unwrap().to_file_path().unwrap(), &self.text).unwrap();
        self.notify("textDocument/didSave", json!({"textDocument": {"uri": self.uri}}));
    }

    /// Replaces the first `old`.
    #[track_caller]
    pub fn replace(&mut self, old: &str, new: &str) {
        let start = self.find(old);
        self.splice(&[(start..start + old.len(), new)]);
    }

    /// Replaces spans of bytes one after the other, in one notification.
    pub fn splice(&mut self, edits: &[(Range<usize>, &str)]) {
        let mut changes = Vec::new();
        for (span, new) in edits {
            changes.push(json!({"range": self.range(span.clone()), "text": new}));
            self.text.replace_range(span.clone(), new);
        }
        self.version += 1;
        let document = json!({"uri": self.uri, "version": self.version});
        self.notify("textDocument/didChange", json!({"textDocument": document, "contentChanges": changes}));
    }

    /// Makes a `WorkspaceEdit`, which must be for this version if it names one.
    #[track_caller]
    pub fn apply(&mut self, edit: &Value) {
        let Some(changes) = edit.get("documentChanges") else { return self.apply_edits(&edit["changes"][&self.uri]) };
        assert_eq!(changes[0]["textDocument"], json!({"uri": self.uri, "version": self.version}));
        self.apply_edits(&changes[0]["edits"]);
    }

    /// Makes a list of `TextEdit`s.
    pub fn apply_edits(&mut self, edits: &Value) {
        let edits = edits.as_array().unwrap().iter();
        let mut edits: Vec<_> = edits.map(|it| (self.span(&it["range"]), it["newText"].as_str().unwrap())).collect();
        edits.sort_by_key(|(span, _)| span.start);
        edits.reverse();
        self.splice(&edits);
    }

    #[track_caller]
    pub fn find(&self, part: &str) -> usize {
        self.text.find(part).unwrap_or_else(|| panic!("no {part:?} in:\n{}", self.text))
    }

    /// The position of the first `part`.
    #[track_caller]
    pub fn at(&self, part: &str) -> Value {
        self.position(self.find(part))
    }

    pub fn position(&self, offset: usize) -> Value {
        let starts = self.line_starts();
        let line = starts.partition_point(|&start| start <= offset) - 1;
        json!({"line": line, "character": self.width(&self.text[starts[line]..offset])})
    }

    pub fn range(&self, span: Range<usize>) -> Value {
        json!({"start": self.position(span.start), "end": self.position(span.end)})
    }

    pub fn offset(&self, position: &Value) -> usize {
        let start = self.line_starts()[position["line"].as_u64().unwrap() as usize];
        let mut ends = (start..=self.text.len()).filter(|&end| self.text.is_char_boundary(end));
        ends.find(|&end| position["character"] == self.width(&self.text[start..end])).unwrap()
    }

    pub fn span(&self, range: &Value) -> Range<usize> {
        self.offset(&range["start"])..self.offset(&range["end"])
    }

    /// The text in a range.
    pub fn slice(&self, range: &Value) -> &str {
        &self.text[self.span(range)]
    }

    fn line_starts(&self) -> Vec<usize> {
        let ends = self.text.match_indices(['\r', '\n']).filter(|(place, _)| !self.text[*place..].starts_with("\r\n"));
        [0].into_iter().chain(ends.map(|(place, _)| place + 1)).collect()
    }

    fn width(&self, text: &str) -> usize {
        match self.offered["positionEncoding"].as_str() {
            Some("utf-8") => text.len(),
            Some("utf-32") => text.chars().count(),
            _ => text.encode_utf16().count(),
        }
    }
}

/// What a user looks at and does.
impl Client<'_> {
    pub fn hints(&mut self) -> Vec<String> {
        let hints = self.about("textDocument/inlayHint", json!({"range": self.range(0..self.text.len())}));
        hints.as_array().unwrap().iter().map(|hint| hint["label"].as_str().unwrap().to_owned()).collect()
    }

    /// The text of the hover on the first `part`. Empty if there is none.
    #[track_caller]
    pub fn hover(&mut self, part: &str) -> String {
        let hover = self.about("textDocument/hover", json!({"position": self.at(part)}));
        hover["contents"]["value"].as_str().unwrap_or_default().to_owned()
    }

    /// The code actions on the first `part`.
    #[track_caller]
    pub fn actions(&mut self, part: &str) -> Vec<Value> {
        let params = json!({"range": {"start": self.at(part), "end": self.at(part)}, "context": {"diagnostics": []}});
        self.about("textDocument/codeAction", params).as_array().unwrap().clone()
    }

    /// The one of them whose title starts like this.
    #[track_caller]
    pub fn action(&mut self, part: &str, title: &str) -> Value {
        let actions = self.actions(part);
        let found = actions.iter().find(|action| action["title"].as_str().unwrap().starts_with(title));
        found.unwrap_or_else(|| panic!("no {title:?} in {actions:#?}")).clone()
    }

    /// A command on the document.
    #[track_caller]
    pub fn command(&mut self, command: &str) {
        self.request("workspace/executeCommand", json!({"command": command, "arguments": [self.uri]}));
    }
}
