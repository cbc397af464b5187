//! A trace and the viewer, as one HTML page.

use serde::Serialize;

use super::Trace;

macro_rules! viewer {
    ($($file:literal),*) => {
        concat!($(include_str!(concat!("../../../../viewer/", $file))),*)
    };
}

const MARKUP: &str = viewer!("page.html");
const STYLE: &str = viewer!("picture.css", "page.css");
const SCRIPT: &str = viewer!("layout.js", "picture.js", "page.js");

/// JSON that is safe inside a `<script>`, where only a `<` can start anything but text.
pub fn json(value: &impl Serialize) -> String {
    serde_json::to_string(value).expect("a trace has only string keys").replace('<', "\\u003c")
}

pub fn page(trace: &Trace) -> String {
    let data = json(trace);
    let parts = format!(
        "<style>\n{STYLE}</style>\n<script id=\"trace\" type=\"application/json\">{data}</script>\n\
         <script type=\"module\">\n{SCRIPT}</script>\n</head>"
    );
    MARKUP.replacen("</head>", &parts, 1)
}
