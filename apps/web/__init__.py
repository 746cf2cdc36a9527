"""The browser app. Each page has a `_page` module of controls, and a module that runs its models and draws them."""
