//! numpy, pandas and matplotlib, in each kind of exercise.

use super::work::notebook;
use crate::docs::recipes::check_recipe;
use crate::support::*;

const PACKAGES: &str = "dependencies = { pandas = '==3.1.2', matplotlib = '==3.11.2' }";

#[test]
#[ignore = "it installs pandas and matplotlib; `.ci/python` runs it"]
fn arrays_and_series_are_compared_by_their_items() {
    let checks = [
        ("ndarray[float]", "[1, nan]", "np.array([1, np.nan], dtype='float32')", "pass", ""),
        ("np.ndarray[int]", "[1]", "[1]", "wrong", "`np.array(...)` makes an array"),
        ("ndarray[int]", "[1, 2]", "np.array([[1], [2]])", "wrong", "the shape (2, 1)"),
        ("ndarray[int]", "[1]", "np.array([True])", "wrong", "[0]` is of type `bool`"),
        (
            "ndarray[ndarray[int]]",
            "[[1, 0], [0, 2]]",
            "np.eye(2)",
            "wrong",
            "np.array([[1, 0], [0, 1]])",
        ),
        ("ndarray[str]", "['a']", "pd.Series(['a']).unique().to_numpy()", "pass", ""),
        ("Series[int | None]", "[1, 'None']", "pd.Series([1, None], [7, 8], 'Int64')", "pass", ""),
        ("Series[int]", "[1]", "pd.DataFrame({'a': [1]})", "wrong", "`table['a']` is a Series"),
        (
            "Series[str, int]",
            "{ a = 1, b = 2 }",
            "pd.Series(list('abb')).value_counts()",
            "pass",
            "",
        ),
        ("Series[str, int]", "{ a = 1 }", "pd.Series({'a': 2})", "wrong", "pd.Series({'a': 2})"),
        ("Series[int, int]", "[[0, 1]]", "pd.Series([1, 1], [0, 0])", "wrong", "same label twice"),
        ("Iterable[int]", "[0, 1]", "pd.Series([0, 1])", "pass", ""),
        ("list[Row]", "[{ a = 1 }]\nframes = true", "pd.DataFrame({'a': [1]})", "pass", ""),
    ];
    let mut spec =
        format!("{PACKAGES}\npython.file = 'lab.py'\ntypes = 'class Row(TypedDict): a: int'\n");
    let mut source = "import numpy as np\nimport pandas as pd\n".to_owned();
    for (number, (ty, expected, value, ..)) in checks.iter().enumerate() {
        spec += &format!("[[variable]]\nsignature = 'v{number}: {ty}'\nexpect = {expected}\n");
        source += &format!("v{number} = {value}\n");
    }
    let ran = Course::new(&spec).write("work/lab.py", source).mark(&[]);
    let ran = ran.gives(&checks.map(|check| check.3).join(" "));
    for (case, (.., piece)) in ran.cases().iter().zip(checks) {
        assert_has(case, &[piece]);
    }
}

#[test]
#[ignore = "it installs pandas and matplotlib; `.ci/python` runs it"]
fn plots_are_drawn_with_no_screen_and_random_numbers_repeat() {
    let spec = format!(
        "{PACKAGES}
        reference = 'work'
        python.file = 'lab.ipynb'
        [[function]]
        signature = 'def scale(v: ndarray[float], by: Series[str, int]) -> ndarray[float]'
        unchanged = true
        random = 20
        cases = [{{ args = [[1.5], {{ b = 2, a = 3 }}], expect = [3] }}]
        [[function]]
        signature = 'def bars(heights: Series[int]) -> int'
        cases = [{{ args = [[1, 2]], expect = 2 }}]
        [[variable]]
        signature = 'drawn: int'
        expect = 3
        [[function]]
        signature = 'def plotted(v: ndarray[float]) -> ndarray[float]'
        via = 'Line(v).draw().get_ydata()'
        cases = [{{ args = [[1, 2]], expect = [1, 2] }}]
        [[type]]
        name = 'Line'
        methods = ['def __init__(self, v: ndarray[float]) -> None', 'v: ndarray[float]']
        cases = [{{ steps = [{{ call = '__init__', args = [[1]] }}, {{ call = 'v', expect = [1] }}] }}]
        [[program]]
        cases = [{{ stdout = '684', stderr = '', writes = {{ 'bars.svg' = {{ contains = '<svg' }} }} }}]"
    );
    let cells = [
        "%matplotlib inline\nimport numpy as np, pandas as pd\nimport matplotlib.pyplot as plt",
        "def scale(v, by):\n    return v * (by.iloc[0] if len(by) else 1)",
        "def bars(heights):\n    axes = heights.plot.bar(title='$x^2$')\n    plt.savefig('bars.png')\n    \
         plt.savefig('bars.svg')\n    plt.show()\n    count = len(axes.patches)\n    plt.close()\n    return count",
        "class Line:\n    def __init__(self, v): self.v = v\n    \
         def draw(self): return plt.plot(self.v)[0]",
        "drawn = bars(pd.Series([1, 2, 3]))\nprint(np.random.randint(1000))",
    ];
    let course = Course::new(&spec);
    course.write("work/lab.ipynb", notebook(&cells));
    course.mark(&[]).gives("pass pass pass pass pass pass pass");
    let mut without_servers = course.mark_command(&["--only=drawn", "--only=lab.ipynb"]);
    Ran::of(without_servers.env("MARKSHEET_PLAIN_BUILDS", "1")).gives("pass pass");
}

#[test]
#[ignore = "it installs numpy; `.ci/python` runs it"]
fn the_recipe_for_an_array_works() {
    let in_place = "table -= table.mean(axis=0)\n    return table";
    let faults = [
        ("return table - table.mean(axis=0)", in_place, "wrong pass"),
        ("np.linspace(0, 1, 3)", "[0, 0.5, 1]", "pass wrong"),
    ];
    check_recipe("A numpy array in Python", &faults);
}
