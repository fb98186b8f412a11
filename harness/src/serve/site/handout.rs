//! An assignment's handout as HTML. It can run no script, and load nothing.

use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd, html};

use crate::common::text;
use crate::course::publish::handout::CHECKING_HEADING;
use crate::course::publish::{HANDOUT, README};
use crate::serve::course::version::Version;

const BUTTONS: &str = "\
**Run** runs your own tests, and **Check** checks your style and the rules. Use them as often as you \
like. **Mark** hands in your files, and shows which cases they pass.

To use your own editor, press **Download all**, and hand in that folder with `marksheet submit`.
";
const SCHEMES: [&str; 3] = ["https://", "http://", "mailto:"];

/// The instructor's own README comes first, if the starter has one.
pub fn handout(version: &Version) -> String {
    let files = [README, HANDOUT].into_iter().filter_map(|name| version.published.0.get(name));
    files.map(|bytes| to_html(&with_buttons(&text::decode(bytes).text))).collect()
}

/// On the page, the buttons take the place of the commands.
fn with_buttons(markdown: &str) -> String {
    let heading = format!("\n## {CHECKING_HEADING}\n");
    let Some((before, rest)) = markdown.split_once(&heading) else { return markdown.to_owned() };
    let after = rest.find("\n## ").map_or("", |next| &rest[next..]);
    format!("{before}{heading}\n{BUTTONS}{after}")
}

fn to_html(markdown: &str) -> String {
    let mut is_in_link = false;
    let events =
        Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(|event| match event {
            Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => None,
            Event::Start(Tag::Link { ref dest_url, .. }) => {
                is_in_link = SCHEMES.iter().any(|scheme| dest_url.starts_with(scheme));
                is_in_link.then_some(event)
            }
            Event::End(TagEnd::Link) => is_in_link.then_some(event),
            _ => Some(event),
        });
    let mut page = String::new();
    html::push_html(&mut page, events);
    page
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_stays_text_and_only_links_to_the_web_are_kept() {
        assert_eq!(
            to_html("A Vec<i32> [a](javascript:x()) [b](https://example.edu) ![c](http://x/y.png)"),
            "<p>A Vec&lt;i32&gt; a <a href=\"https://example.edu\">b</a> c</p>\n"
        );
    }
}
